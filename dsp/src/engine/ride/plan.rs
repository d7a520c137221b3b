//! The gains for a whole recording, from a first pass over it.

use std::sync::Arc;

use super::parts::{self, Part};
use super::{FRAME_MS, power_ratio};
use crate::engine::draw::RELEASE_DB_PER_SECOND;
use crate::engine::{LoudnessFrame, Observer};
use crate::level::gain_to_db;
use crate::loudness::Gate;
use crate::{Effect, Settings};

/// In a gap between talkers, the quieter one's gain lasts for at most this long past their syllables.
/// The lower gain has the rest, so that no pause is lifted.
const MARGIN_FRAMES: usize = 10;
/// Each brings the loudness nearer to the target, as far as the ceiling takes some of it back.
const ROUNDS: usize = 6;

/// The first pass over a recording. Give it as the observer to an engine whose settings use Loudness. It
/// keeps 4 MB for each hour.
///
/// ```
/// use trundle_dsp::{Effect, Engine, Id, Settings, Survey};
///
/// let mut settings = Settings::default().with(&[(Id::TargetLufs, -16.0)]);
/// settings.switch_to(Effect::Flatten);
/// let take: Vec<f32> = (0..96_000).map(|n| 0.05 * (n as f32 * 0.1305).sin()).collect();
/// let (mut engine, mut survey) = (Engine::new(48_000.0, &settings)?, Survey::default());
/// engine.process_with(&mut [&mut take.clone()], &[], &mut survey);
/// engine.ride_by(survey.plan(&settings));
/// // The take is at -29 LUFS, and gets its 13 dB from the first sample on.
/// let level = &engine.render(&[&take], &[])[0];
/// assert!((trundle_dsp::gain_to_db(level[12] / take[12]) - 13.0).abs() < 0.1);
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Survey {
    main: Vec<f32>,
    key: Vec<f32>,
    peaks: Vec<f32>,
}

impl Observer for Survey {
    fn loudness_frame(&mut self, frame: LoudnessFrame) {
        self.main.push(frame.main);
        self.key.push(frame.key);
        self.peaks.push(frame.peak);
    }
}

/// A gain for every moment of a recording, which [`Survey::plan`] makes.
#[derive(Debug, Clone)]
pub struct Plan {
    gains_db: Arc<[f32]>,
}

impl Plan {
    pub(super) fn gain_db(&self, frame: usize) -> f32 {
        self.gains_db.get(frame).or(self.gains_db.last()).copied().unwrap_or(0.0)
    }
}

impl Survey {
    /// Gives each talker one gain. Amount says how far they are brought together. In Flatten, the
    /// result's integrated loudness then meets the target at any amount, if Max boost lets it.
    pub fn plan(&self, settings: &Settings) -> Plan {
        let settings = settings.valid();
        let (amount, most_db) = (settings.amount_percent / 100.0, settings.max_boost_db);
        let Some(main_lufs) = levels(&self.main, f32::max) else {
            return Plan { gains_db: [].into() };
        };
        let mut gains_db: Vec<f32> = match settings.effect() {
            Effect::Follow => {
                let key_lufs = levels(&self.key, f32::min).unwrap_or_default();
                key_lufs
                    .iter()
                    .zip(main_lufs)
                    .map(|(key, main)| amount * (key + settings.over_key_lu - main))
                    .collect()
            }
            _ => {
                let gains_db: Vec<f32> =
                    main_lufs.iter().map(|main| amount * (settings.target_lufs - main)).collect();
                let trim_db = self.trim_db(&gains_db, &settings);
                gains_db.into_iter().map(|gain_db| gain_db + trim_db).collect()
            }
        };
        gains_db.iter_mut().for_each(|gain_db| *gain_db = gain_db.min(most_db));
        Plan { gains_db: gains_db.into() }
    }

    /// What `gains_db` lack for the target.
    fn trim_db(&self, gains_db: &[f32], settings: &Settings) -> f32 {
        /// What Max boost or the ceiling withholds is made up from the rest by no more than this, which
        /// would otherwise part the talkers again, or crush them.
        const MOST_MADE_UP_DB: f32 = 3.0;
        let mut gate = Gate::new();
        let mut lack_db = |trim_db: f32, settings: Option<&Settings>, target_lufs: f32| {
            let powers = self.result(gains_db, trim_db, settings);
            parts::integrated_lufs(&powers, &mut gate).map_or(0.0, |lufs| target_lufs - lufs)
        };
        let unlimited_db = lack_db(0.0, None, settings.target_lufs);
        let round =
            |trim_db: f32, _| trim_db + lack_db(trim_db, Some(settings), settings.target_lufs);
        (0..ROUNDS).fold(unlimited_db, round).min(unlimited_db + MOST_MADE_UP_DB)
    }

    /// The powers that would come out, within the `limits` of Max boost and the ceiling.
    fn result(&self, gains_db: &[f32], trim_db: f32, limits: Option<&Settings>) -> Vec<f32> {
        let most_db = limits.map_or(f32::MAX, |settings| settings.max_boost_db);
        let ceiling_db = limits
            .filter(|settings| settings.limit)
            .map_or(f32::MAX, |settings| settings.ceiling_db);
        let mut held_db = f32::MIN;
        let frames = self.main.iter().zip(&self.peaks).zip(gains_db);
        let result = |((power, &peak), gain_db): ((&f32, &f32), &f32)| {
            held_db = gain_to_db(peak).max(held_db - RELEASE_DB_PER_SECOND * FRAME_MS / 1000.0);
            power * power_ratio((gain_db + trim_db).min(most_db).min(ceiling_db - held_db))
        };
        frames.map(result).collect()
    }
}

/// Each frame's loudness, as that of its part. A gap between two has the one that `choose` picks.
fn levels(powers: &[f32], choose: fn(f32, f32) -> f32) -> Option<Vec<f32>> {
    let parts = parts::find(powers);
    // What has no syllable, like a quiet hum, is one part.
    let whole = || parts::integrated_lufs(powers, &mut Gate::new());
    let mut levels = vec![parts.first().map(|part| part.lufs).or_else(whole)?; powers.len()];
    for (index, [Part { frames, lufs }, next]) in parts.array_windows().enumerate() {
        let margin = MARGIN_FRAMES.min((next.frames.start - frames.end) / 2);
        let gap = frames.end + margin..next.frames.start - margin;
        let end = parts.get(index + 2).map_or(powers.len(), |later| later.frames.start);
        levels[frames.end..gap.start].fill(*lufs);
        levels[gap.end..end].fill(next.lufs);
        levels[gap].fill(choose(*lufs, next.lufs));
    }
    Some(levels)
}

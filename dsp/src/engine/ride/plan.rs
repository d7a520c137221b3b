//! The gains for a whole recording, from a first pass over it.

use std::iter::zip;
use std::sync::Arc;

use super::parts::{self, BLOCK_FRAMES};
use super::{DELAY_FRAMES, FRAME_MS, Moment, Role, power_ratio};
use crate::engine::draw::RELEASE_DB_PER_SECOND;
use crate::engine::{LoudnessFrame, Observer};
use crate::level::gain_to_db;
use crate::{Effect, Settings};

/// Each brings the loudness nearer to the target, as far as the ceiling takes some of it back.
const ROUNDS: usize = 6;

/// The first pass over a recording. Give it as the observer to an engine whose settings use Loudness. It
/// keeps 10 MB for each hour.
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
    main: Vec<Moment>,
    key: Vec<Moment>,
    peaks: Vec<f32>,
}

impl Observer for Survey {
    fn surveys(&self) -> bool {
        true
    }

    fn loudness_frame(&mut self, frame: LoudnessFrame) {
        self.main.push(frame.main);
        self.key.push(frame.key);
        self.peaks.push(frame.peak);
    }
}

/// A gain for every moment of a recording, which [`Survey::plan`] makes.
#[derive(Debug, Clone)]
pub struct Plan {
    /// For each block.
    gains_db: Arc<[f32]>,
    is_for_noise: bool,
}

impl Plan {
    /// Whether the main has been only silence or steady noise, such as hiss, which is not turned up.
    pub fn is_for_noise(&self) -> bool {
        self.is_for_noise
    }

    /// A curve through the middles between blocks, with no corner.
    pub(super) fn gain_db(&self, frame: usize) -> f32 {
        let Some(last) = self.gains_db.len().checked_sub(1) else { return 0.0 };
        let (block, share) =
            (frame / BLOCK_FRAMES, (frame % BLOCK_FRAMES) as f32 / BLOCK_FRAMES as f32);
        let [before, own, after] =
            [block.saturating_sub(1), block, block + 1].map(|at| self.gains_db[at.min(last)]);
        own + 0.5 * ((before - own) * (1.0 - share).powi(2) + (after - own) * share.powi(2))
    }
}

impl Survey {
    /// Gives each talker their own gain, and each piece of music one. Amount says how far they are brought
    /// together. In Flatten, the result's integrated loudness then meets the target at any amount, if Max boost
    /// lets it. Steady noise is never turned up.
    pub fn plan(&self, settings: &Settings) -> Plan {
        let settings = settings.valid();
        let [main, key] = [&self.main, &self.key].map(|all| &all[DELAY_FRAMES.min(all.len())..]);
        let Settings { target_lufs, over_key_lu, max_boost_db, amount_percent, .. } = settings;
        let (amount, main_lufs) = (amount_percent / 100.0, parts::levels(main, Role::Main));
        let is_for_noise = main_lufs.is_empty();
        let plan = |gains_db| Plan { gains_db, is_for_noise };
        if settings.effect() == Effect::Follow {
            let gain_db = |(key, main)| max_boost_db.min(amount * (key + over_key_lu - main));
            return plan(zip(parts::levels(key, Role::Key), main_lufs).map(gain_db).collect());
        }
        let even = plan(main_lufs.iter().map(|main| amount * (target_lufs - main)).collect());
        let trim_db = self.trim_db(main, &even, &settings);
        let trimmed = even.gains_db.iter().map(|gain_db| max_boost_db.min(gain_db + trim_db));
        plan(if is_for_noise { [trim_db.min(0.0)].into() } else { trimmed.collect() })
    }

    /// What `plan` lacks for the target.
    fn trim_db(&self, main: &[Moment], plan: &Plan, settings: &Settings) -> f32 {
        /// What Max boost or the ceiling withholds is made up from the rest by no more than this, which
        /// would otherwise part the talkers again, or crush them.
        const MOST_MADE_UP_DB: f32 = 3.0;
        let most_power = parts::most_power(main);
        let ceiling_db = if settings.limit { settings.ceiling_db } else { f32::MAX };
        let lack_db = |trim_db: f32, [most_db, ceiling_db]: [f32; 2]| {
            let (mut held_db, mut peaks) = (f32::MIN, self.peaks.iter().enumerate());
            let result = |block: &[Moment]| {
                let powers = block.iter().zip(&mut peaks).map(|(heard, (frame, &peak))| {
                    held_db =
                        gain_to_db(peak).max(held_db - RELEASE_DB_PER_SECOND * FRAME_MS / 1000.0);
                    let gain_db = (plan.gain_db(frame) + trim_db).min(most_db);
                    heard.power * power_ratio(gain_db.min(ceiling_db - held_db))
                });
                let share = (most_power / parts::mean_power(block)).min(1.0);
                share * powers.sum::<f32>() / block.len() as f32
            };
            let lufs = parts::integrated_lufs(main.chunks(BLOCK_FRAMES).map(result));
            lufs.map_or(0.0, |lufs| settings.target_lufs - lufs)
        };
        let unlimited_db = lack_db(0.0, [f32::MAX; 2]);
        let round = |db: f32, _| db + lack_db(db, [settings.max_boost_db, ceiling_db]);
        (0..ROUNDS).fold(unlimited_db, round).min(unlimited_db + MOST_MADE_UP_DB)
    }
}

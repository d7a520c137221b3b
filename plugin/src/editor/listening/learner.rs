//! Learn: finds a threshold from a few seconds of the key.

use trundle_dsp::{Settings, gain_to_db};

/// How long it listens, from the key's first sound. Shorter may hear only one hit.
const LISTENING_SECONDS: f32 = 3.0;
/// With no sound for this long, it gives up.
const PATIENCE_SECONDS: f32 = 15.0;
/// -90 dB.
const FAINTEST: f32 = 3e-5;
const READINGS_PER_SECOND: f32 = 200.0;
/// The key's peaks get this much of a duck, if the ratio and the range allow.
const DEPTH_DB: f32 = 12.0;
/// How far under the peaks the threshold may be. Nearer hardly ducks; further ducks on tails.
const UNDER_PEAKS_DB: [f32; 2] = [6.0, 24.0];
/// Unmask's threshold only keeps noise out.
const UNMASK_UNDER_PEAKS_DB: f32 = 36.0;
/// How far it stays over the level between the hits.
const OVER_GAPS_DB: f32 = 6.0;

#[derive(Default)]
pub struct Learner {
    is_listening: bool,
    /// The key's envelope, from its first sound on.
    readings_db: Vec<f32>,
    /// Of the reading that is being taken.
    highest: f32,
    frames: u32,
    waited_seconds: f32,
}

impl Learner {
    pub fn is_listening(&self) -> bool {
        self.is_listening
    }

    pub fn toggle(&mut self) {
        *self = Self { is_listening: !self.is_listening, ..Self::default() };
    }

    pub fn stop(&mut self) {
        *self = Self::default();
    }

    fn has_heard_enough(&self) -> bool {
        self.readings_db.len() as f32 >= LISTENING_SECONDS * READINGS_PER_SECOND
    }

    pub fn hear(&mut self, envelope: f32, sample_rate: f32) {
        if !self.is_listening
            || self.has_heard_enough()
            || (self.readings_db.is_empty() && envelope < FAINTEST)
        {
            return;
        }
        self.highest = self.highest.max(envelope);
        self.frames += 1;
        if self.frames as f32 >= sample_rate / READINGS_PER_SECOND {
            self.readings_db.push(gain_to_db(std::mem::take(&mut self.highest)));
            self.frames = 0;
            self.waited_seconds = 0.0;
        }
    }

    pub fn wait(&mut self, seconds: f32) {
        self.waited_seconds += seconds;
    }

    /// Once it has finished, the threshold, or none if there was nothing to hear.
    pub fn take_threshold_db(&mut self, settings: &Settings) -> Option<Option<f32>> {
        if !self.is_listening
            || (!self.has_heard_enough() && self.waited_seconds < PATIENCE_SECONDS)
        {
            return None;
        }
        let mut readings_db = std::mem::take(self).readings_db;
        readings_db.sort_by(f32::total_cmp);
        let Some(last) = readings_db.len().checked_sub(1) else { return Some(None) };
        // Not the very ends, which one stray click or gap would set.
        let [gaps_db, peaks_db] = [last / 10, last - last / 200].map(|place| readings_db[place]);
        let [nearest, furthest] = UNDER_PEAKS_DB;
        let under_db = match settings.unmask {
            true => UNMASK_UNDER_PEAKS_DB,
            false => (DEPTH_DB.min(settings.range_db) / (1.0 - 1.0 / settings.ratio).max(0.01))
                .clamp(nearest, furthest),
        };
        // A key with no gaps to speak of is steady, and all of it counts.
        let has_gaps = peaks_db - gaps_db > nearest + OVER_GAPS_DB;
        Some(Some((peaks_db - under_db).max(if has_gaps {
            gaps_db + OVER_GAPS_DB
        } else {
            f32::MIN
        })))
    }
}

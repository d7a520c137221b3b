//! Tells music from speech, by the level alone. Speech keeps stopping and has no beat. Music either
//! flows on or has a beat, and its soft notes and its fades are meant.

use super::{lufs, power_ratio};
use crate::parts::CoarseHold;

/// A gap is this far under the highest of this long.
const GAP_DB: f32 = 15.0;
const GAP_FRAMES: u32 = 30;
/// The share of gaps is averaged over this long. It starts as speech's.
const GAP_MEMORY: f32 = 300.0;
const USUAL_GAPS: f32 = 0.25;
/// Music starts under the first share of gaps, and ends over the second.
const FLOWING_GAPS: [f32; 2] = [0.06, 0.16];
/// A beat is a likeness of the level's rises to those from a quarter to two seconds earlier.
const LEAST_LAG: usize = 25;
const LAGS: usize = 200;
const BEAT_MEMORY: f32 = 500.0;
/// Music starts over the first likeness, and ends under the second. Speech has up to 0.2.
const BEAT: [f32; 2] = [0.27, 0.21];
/// A few syllables can be regular by chance. This, over the frames of sound, is added to what a beat needs.
const CHANCE: f32 = 40.0;
/// A rise counts for no more than this, and from no lower than this under the recent peak.
const STEEPEST_DB: f32 = 12.0;
const DEEPEST_DB: f32 = 25.0;
/// After this long with no sound, anything may come.
const REST_FRAMES: u32 = 150;

#[derive(Debug)]
pub(super) struct Music {
    highest: CoarseHold<1>,
    gaps: f32,
    /// Each frame's rise in dB less their mean, newest first, and their correlation by lag.
    rises: [f32; LAGS],
    mean_rise: f32,
    correlation: [f32; LAGS],
    sound_frames: f32,
    is_music: bool,
}

impl Music {
    pub const NEW: Self = Self {
        highest: CoarseHold::EMPTY,
        gaps: USUAL_GAPS,
        rises: [0.0; _],
        mean_rise: 0.0,
        correlation: [0.0; _],
        sound_frames: 0.0,
        is_music: false,
    };

    /// Takes the last five powers, newest first. Returns whether it is music.
    pub fn hear(&mut self, powers: [f32; 5], frames_since_sound: u32) -> bool {
        let smooth = powers.iter().sum::<f32>() / 5.0;
        let [highest] = self.highest.step([smooth], GAP_FRAMES);
        // The end of a fade is no sound either, and is still music.
        if frames_since_sound >= REST_FRAMES
            && (!self.is_music || frames_since_sound >= 2 * REST_FRAMES)
        {
            *self = Self::NEW;
            return false;
        }
        self.sound_frames += f32::from(frames_since_sound == 0);
        if frames_since_sound < GAP_FRAMES {
            let is_gap = smooth < highest * power_ratio(-GAP_DB);
            self.gaps += (f32::from(is_gap) - self.gaps) / GAP_MEMORY;
        }
        let floor = highest * power_ratio(-DEEPEST_DB);
        let beat =
            self.beat((lufs(powers[0] + floor) - lufs(powers[3] + floor)).clamp(0.0, STEEPEST_DB));
        let state = usize::from(self.is_music);
        self.is_music =
            self.gaps < FLOWING_GAPS[state] || beat > BEAT[state] + CHANCE / self.sound_frames;
        self.is_music
    }

    /// Takes a frame's rise, and returns the greatest likeness.
    fn beat(&mut self, rise_db: f32) -> f32 {
        /// A steady sound's tiny rises are no beat, however regular.
        const LEAST_POWER: f32 = 0.3;
        self.mean_rise =
            crate::level::tame(self.mean_rise + (rise_db - self.mean_rise) / LAGS as f32);
        self.rises.copy_within(..LAGS - 1, 1);
        self.rises[0] = rise_db - self.mean_rise;
        for (correlation, earlier) in self.correlation.iter_mut().zip(&self.rises) {
            *correlation = crate::level::tame(
                *correlation + (self.rises[0] * earlier - *correlation) / BEAT_MEMORY,
            );
        }
        self.correlation[LEAST_LAG..].iter().copied().fold(0.0, f32::max)
            / (self.correlation[0] + LEAST_POWER)
    }
}

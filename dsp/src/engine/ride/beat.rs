//! Knows drums by their beat: a likeness of the level's rises to those from a quarter to two seconds earlier.

use crate::level::tame;

const LEAST_LAG: usize = 25;
const LAGS: usize = 200;
const MEMORY: f32 = 500.0;
/// A beat starts over the first likeness, and ends under the second. Speech has up to 0.2.
const LIKENESS: [f32; 2] = [0.27, 0.21];
/// A few rustles can be regular by chance. This, over the frames of sound, is added to what a beat needs.
const CHANCE: f32 = 40.0;
/// A rise counts for no more than this.
const STEEPEST_DB: f32 = 12.0;

#[derive(Debug, Clone)]
pub(super) struct Beat {
    /// Each frame's rise less their mean, newest first, and their correlation by lag.
    rises: [f32; LAGS],
    mean_rise: f32,
    correlation: [f32; LAGS],
    sound_frames: f32,
    frames_since_sound: usize,
    is_there: bool,
}

impl Beat {
    pub const NONE: Self = Self {
        rises: [0.0; _],
        mean_rise: 0.0,
        correlation: [0.0; _],
        sound_frames: 0.0,
        frames_since_sound: 0,
        is_there: false,
    };

    /// Takes a frame, and returns whether there is a beat.
    pub fn hear(&mut self, rise_db: f32, is_sound: bool) -> bool {
        let rise_db = rise_db.clamp(0.0, STEEPEST_DB);
        self.sound_frames += f32::from(is_sound);
        self.frames_since_sound = if is_sound { 0 } else { LAGS.min(self.frames_since_sound + 1) };
        self.mean_rise = tame(self.mean_rise + (rise_db - self.mean_rise) / LAGS as f32);
        self.rises.copy_within(..LAGS - 1, 1);
        self.rises[0] = rise_db - self.mean_rise;
        for (correlation, earlier) in self.correlation.iter_mut().zip(&self.rises) {
            *correlation = tame(*correlation + (self.rises[0] * earlier - *correlation) / MEMORY);
        }
        let best = self.correlation[LEAST_LAG..].iter().copied().fold(0.0, f32::max);
        let enough = LIKENESS[usize::from(self.is_there)] + CHANCE / self.sound_frames;
        self.is_there = best > enough * self.correlation[0] && self.frames_since_sound < LAGS;
        self.is_there
    }
}

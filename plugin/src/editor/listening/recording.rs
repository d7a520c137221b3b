//! The latest of the key as it came in, for Fit to key. It stands still in silence, so it outlasts a stop.

use std::collections::VecDeque;

use trundle_dsp::{Error, Fit, Settings};

/// Enough for the hits that a fit takes, at two to a bar.
const KEPT_SECONDS: f32 = 30.0;
/// Of a silence, this much is kept: time for any hit to be seen to have died away.
const REST_SECONDS: f32 = 1.0;
/// -80 dB.
const SILENT: f32 = 1e-4;

pub struct Recording {
    sample_rate: f32,
    frames: VecDeque<[f32; 2]>,
    silent_frames: usize,
}

impl Recording {
    pub fn new(sample_rate: f32) -> Self {
        Self { sample_rate, frames: VecDeque::new(), silent_frames: 0 }
    }

    pub fn push(&mut self, frame: [f32; 2]) {
        let is_silent = frame.iter().all(|sample| sample.abs() < SILENT);
        self.silent_frames = if is_silent { self.silent_frames.saturating_add(1) } else { 0 };
        if self.silent_frames as f32 <= REST_SECONDS * self.sample_rate {
            if self.frames.len() as f32 >= KEPT_SECONDS * self.sample_rate {
                self.frames.pop_front();
            }
            self.frames.push_back(frame);
        }
    }

    pub fn fit(&self, settings: &Settings) -> Result<Fit, Error> {
        let [left, right] =
            [0, 1].map(|side| self.frames.iter().map(|frame| frame[side]).collect::<Vec<f32>>());
        settings.fit_to(&[&left, &right], self.sample_rate)
    }
}

//! A level that rises at once and falls at a steady rate in dB.

use crate::level::{greater, tame};

/// It is never under its input, and comes to rest at zero with no denormals.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PeakDecay(f32);

impl PeakDecay {
    /// `remainder` is the share of the level that is left after a step.
    pub fn step(&mut self, value: f32, remainder: f32) -> f32 {
        self.0 = tame(greater(value, self.0 * remainder));
        self.0
    }
}

//! The clock that the detector and the engine share.

use crate::{Error, Lookahead, SAMPLE_RATES};

/// How many decimated samples of the period estimator's upper band make one cell.
pub(crate) const STRIDES_PER_CELL: usize = 3;
/// The most cells that go through the detector at once. Fewer leave each step waiting for the one before
/// it; more leave the cache.
pub(crate) const RUN: usize = 64;
/// Shorter cells place edges more finely and cost proportionally more.
const CELL_MS: f32 = 0.5;

/// Cuts time into cells of about half a millisecond, counted from the last reset. Every decision
/// is taken at a cell's end, which is why the caller's block size cannot change the result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grid {
    pub sample_rate: f32,
    pub cell_samples: usize,
}

impl Grid {
    pub fn new(sample_rate: f32) -> Result<Self, Error> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(Error::SampleRate(sample_rate));
        }
        crate::simd::detect();
        let stride = (sample_rate * CELL_MS / 1000.0 / STRIDES_PER_CELL as f32).round().max(1.0);
        Ok(Self { sample_rate, cell_samples: stride as usize * STRIDES_PER_CELL })
    }

    pub fn samples(self, ms: f32) -> f64 {
        f64::from(ms) * f64::from(self.sample_rate) / 1000.0
    }

    /// The lookahead in samples, which is the latency.
    pub fn latency(self, lookahead: Lookahead) -> usize {
        lookahead.samples(self.sample_rate)
    }

    pub fn cells(self, ms: f32) -> f32 {
        ms * self.sample_rate / (1000.0 * self.cell_samples as f32)
    }
}

//! Holds an onset down in Follow and Flatten when there is no lookahead to see it coming.

use crate::engine::gain::Ceiling;
use crate::level::{decibels, factor, greater, peak};
use crate::simd::unrolled;

/// How far a sample may come out over the intended level. Less clips the crests of a sound that is
/// only swelling; more lets an onset jump out.
const HEADROOM_DB: f32 = 5.0;
/// The laws have caught up with a peak by the time that it is this many cells old.
const MEMORY_CELLS: usize = 4;

/// Limits one channel's gain sample by sample, by the main's highest sample of late.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Guard {
    ceiling: Ceiling,
    /// The highest samples of the current cell and of those before it.
    peaks: [f32; MEMORY_CELLS],
}

impl Guard {
    pub const NEW: Self = Self { ceiling: Ceiling::UNITY, peaks: [0.0; _] };

    #[inline(always)]
    pub fn start_cell(&mut self, ceiling: Ceiling) {
        self.ceiling = ceiling;
        self.peaks.copy_within(..MEMORY_CELLS - 1, 1);
        self.peaks[0] = 0.0;
    }

    /// The most gain that a sample of this height may have.
    #[inline(always)]
    fn most(&self, highest: f32) -> f32 {
        factor(HEADROOM_DB + self.ceiling.at_full_scale_db - self.ceiling.slope * decibels(highest))
    }

    #[inline(always)]
    pub fn limit(&mut self, gains: &mut [f32], main: &[f32]) {
        let mut highest = peak(&self.peaks);
        self.peaks[0] = greater(unrolled(main, peak), self.peaks[0]);
        if unrolled(gains, peak) <= self.most(greater(self.peaks[0], highest)) {
            return;
        }
        let mut limit = self.most(highest);
        for (gain, sample) in gains.iter_mut().zip(main) {
            if sample.abs() > highest {
                highest = sample.abs();
                limit = self.most(highest);
            }
            *gain = gain.min(limit);
        }
    }
}

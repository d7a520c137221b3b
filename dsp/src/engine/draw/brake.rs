//! Holds an onset down in Follow and Flatten when there is no lookahead to see it coming.

use crate::clock::Stretch;
use crate::engine::decide::Outcome;
use crate::level::{ROUGHNESS_DB, decibels, factor, greater, rough_decibels};
use crate::simd::{Simd, short_peak, unrolled, widest};

/// How far a sample may come out over the intended level. Less clips the crests of a sound that is
/// only swelling; more lets an onset jump out.
const HEADROOM_DB: f32 = 5.0;
/// The laws have caught up with a peak by the time that it is this many cells old.
const MEMORY_CELLS: usize = 4;

/// Limits one channel's gain sample by sample, by the main's highest sample of late.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Brake {
    /// The law's ceiling, with the headroom.
    ceiling_db: f32,
    slope: f32,
    /// The highest sample of the current cell, then of that and the one before, and so on.
    peaks: [f32; MEMORY_CELLS],
}

impl Brake {
    pub const NEW: Self = Self { ceiling_db: HEADROOM_DB, slope: 0.0, peaks: [0.0; _] };

    /// Limits the `gains` of a stretch. Its first cell hears the main in one row, and the rest in another.
    pub fn limit(
        &mut self,
        stretch: &Stretch,
        rows: [usize; 2],
        outcome: &Outcome,
        gains: &mut [f32],
    ) {
        widest!(simd => {
            for (index, span) in stretch.spans().enumerate() {
                let main = stretch.samples(rows[index.min(1)], &span);
                self.limit_span(simd, &mut gains[span.frames], main);
                if let Some(cell) = span.ends {
                    self.start_cell(outcome.ceiling_db[cell], outcome.ceiling_slope[cell]);
                }
            }
        });
    }

    fn start_cell(&mut self, ceiling_db: f32, slope: f32) {
        let [first, second, third, _] = self.peaks;
        *self = Self {
            ceiling_db: HEADROOM_DB + ceiling_db,
            slope,
            peaks: [0.0, first, second, third],
        };
    }

    /// The most gain that a sample of this height may have.
    fn most(&self, highest: f32) -> f32 {
        factor(self.ceiling_db - self.slope * decibels(highest))
    }

    #[inline(always)]
    fn limit_span<S: Simd>(&mut self, simd: S, gains: &mut [f32], main: &[f32]) {
        let mut highest = self.peaks[MEMORY_CELLS - 1];
        let [newest, most_gain] = unrolled(
            main.len(),
            #[inline(always)]
            |length| [short_peak(simd, &main[..length]), short_peak(simd, &gains[..length])],
        );
        self.peaks.iter_mut().for_each(|peak| *peak = greater(newest, *peak));
        let loudest_db =
            rough_decibels(most_gain) + self.slope * rough_decibels(greater(newest, highest));
        if loudest_db + 2.0 * ROUGHNESS_DB < self.ceiling_db {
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

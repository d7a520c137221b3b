//! Notices a sudden rise in the key, or in one of its upper bands. Those show a soft hit inside the
//! tail of a loud one, which has only low notes left.

use std::ops::Range;

use crate::batch::{BATCH, Batch, each};
use crate::detector::{Grid, gist};
use crate::level::{factor, greater};
use crate::parts::History;
use crate::simd::{Simd, short_peak, unrolled};

/// Less takes the swells of a kick's own body for hits; more misses a hi-hat under a ringing cymbal.
const RISE_DB: f32 = 8.0;
/// A rise may take this long. Shorter misses a kick with no click; longer finds it later.
const RISE_MS: f32 = 4.0;
/// It is against the highest of this long before. Shorter takes each cycle of a low kick for a rise.
pub(super) const BEFORE_MS: f32 = 25.0;
/// Both at the finest grid.
pub(super) const SPAN: usize = 96;
/// Nothing under -80 dB starts anything.
pub(super) const FAINTEST: f32 = 1e-4;

/// What is kept of a cell.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Summary {
    /// Its mean, which is the wave up to about 1 kHz.
    pub low: f32,
    pub peak: f32,
    /// Of that wave, what is over the low-pass, if there is one.
    pub mids: f32,
}

impl Summary {
    /// How far its peak stands out of that wave.
    #[inline(always)]
    pub fn high(self) -> f32 {
        self.peak - self.low.abs()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Rises {
    cell_samples: usize,
    ages: Range<usize>,
    /// The whole key, and its second differences from cell to cell and from stride to stride.
    bands: [History<SPAN>; 3],
    /// The last two of each, oldest first.
    cell_sums: [f32; 2],
    stride_sums: [f32; 2],
    stride_bends: [f32; 2],
    /// For each cell of the last batch.
    pub heard: [Summary; BATCH],
    pub are_rising: [bool; BATCH],
}

impl Rises {
    pub fn new(grid: Grid) -> Self {
        let youngest = grid.cells(RISE_MS) as usize + 1;
        let ages = youngest..youngest + grid.cells(BEFORE_MS) as usize;
        debug_assert!(ages.end <= SPAN);
        Self {
            cell_samples: grid.cell_samples,
            ages,
            bands: [History::filled_with(0.0); _],
            cell_sums: [0.0; _],
            stride_sums: [0.0; _],
            stride_bends: [0.0; _],
            heard: [Summary::default(); _],
            are_rising: [false; _],
        }
    }

    /// Takes a batch. If it `is_low_passed`, one more second difference makes up for that.
    #[inline(always)]
    pub fn listen<S: Simd>(&mut self, simd: S, cells: &[f32], is_low_passed: bool) {
        let mut levels: [Batch; 3] = [[0.0; _]; _];
        let count = unrolled(
            self.cell_samples,
            #[inline(always)]
            |length| {
                for (cell, index) in cells.chunks_exact(length).zip(0..BATCH) {
                    let [sums @ .., peak] = gist(simd, cell, short_peak(simd, cell));
                    let sum = sums[0] + sums[1] + sums[2];
                    self.heard[index] = Summary { low: sum / length as f32, peak, mids: 0.0 };
                    levels[0][index] = peak;
                    levels[1][index] = bend(&mut self.cell_sums, sum).abs();
                    let bends = sums.map(|sum| {
                        let once = bend(&mut self.stride_sums, sum);
                        if is_low_passed { bend(&mut self.stride_bends, once) } else { once }.abs()
                    });
                    levels[2][index] = greater(bends[0], greater(bends[1], bends[2]));
                }
                cells.len() / length
            },
        );
        let mut excess: Batch = [0.0; _];
        for (band, levels) in self.bands.iter_mut().zip(&levels) {
            band.push(levels, count);
            let before = band.greatest(simd, self.ages.clone());
            excess =
                each(|cell| greater(excess[cell], levels[cell] - factor(RISE_DB) * before[cell]));
        }
        self.are_rising = each(|cell| excess[cell] > 0.0 && levels[0][cell] > FAINTEST);
    }
}

/// The second difference that `next` makes.
#[inline(always)]
pub(super) fn bend(last: &mut [f32; 2], next: f32) -> f32 {
    let [older, newer] = std::mem::replace(last, [last[1], next]);
    next - 2.0 * newer + older
}

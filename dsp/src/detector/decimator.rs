//! Decimates the key for the period estimator.

use super::fade::Fade;
use super::grid::{Grid, STRIDES_PER_CELL};
use super::hops::{Gist, HOP_CELLS, HOP_STRIDES, Hop, MOST_HOPS};
use crate::batch::each;
use crate::level::tame;
use crate::simd::*;

/// Time constant of the DC blocker (10 Hz). Shorter eats the lowest notes.
const OFFSET_MS: f32 = 16.0;
/// Time constant of each of the lower band's two poles (100 Hz). Shorter lets a high note mask the
/// bass under it; longer makes rumble mask the bass.
const BASS_MS: f32 = 1.6;
/// Share of the rectified key added to the lower band, so that a bass with its lows filtered away
/// still shows its period. Much more, and a tremolo shows as a period too.
const RECTIFIED_SHARE: f32 = 0.008;
/// A bass pulse counts while it is this high, as a share of the recent peak. Lower measures rumble;
/// higher misses the body of a kick after its click.
const PULSE_HEIGHT: f32 = 0.2;

/// Makes two bands of each hop of a run, without DC and scaled to a peak of about one.
#[derive(Debug, Clone)]
pub(super) struct Decimator {
    /// Up to about 1.5 kHz, three samples to a cell.
    pub upper: [[f32; HOP_STRIDES]; MOST_HOPS],
    /// Tilted toward the bass, one sample to a cell.
    pub lower: [[f32; HOP_CELLS]; MOST_HOPS],
    /// How long the bass has gone without crossing zero, at most, while it was loud.
    pub widest_pulses_cells: [f32; MOST_HOPS],
    /// One over a stride's length.
    per_stride: f32,
    /// The last two sums of the hop before.
    sums_before: [f32; 2],
    offset: f32,
    offset_fade: Fade,
    bass: [f32; 2],
    bass_fade: Fade,
    was_positive: bool,
    pulse_cells: f32,
}

impl Decimator {
    pub fn new(grid: Grid) -> Self {
        Self {
            upper: Default::default(),
            lower: Default::default(),
            widest_pulses_cells: [0.0; _],
            per_stride: STRIDES_PER_CELL as f32 / grid.cell_samples as f32,
            sums_before: [0.0; _],
            offset: 0.0,
            offset_fade: Fade::new(grid.cells(OFFSET_MS)),
            bass: [0.0; 2],
            bass_fade: Fade::new(grid.cells(BASS_MS)),
            was_positive: false,
            pulse_cells: 0.0,
        }
    }

    /// After a far louder sound each step starts afresh, or what that left in the filters would pass for
    /// a very low note.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, hops: &[Hop]) {
        for (hop, index) in hops.iter().zip(0..MOST_HOPS) {
            self.split(simd, hop, index);
        }
        for (hop, index) in hops.iter().zip(0..MOST_HOPS) {
            self.keep_bass(simd, hop, index);
        }
        for (hop, index) in hops.iter().zip(0..MOST_HOPS) {
            self.measure_pulses(simd, hop, index);
        }
    }

    /// Takes out the DC, and makes the upper band and what the lower is made from.
    #[inline(always)]
    fn split<S: Simd>(&mut self, simd: S, hop: &Hop, index: usize) {
        let [first, second, third, peaks] = by_cell(simd, &hop.cells);
        let (second_before, third_before) = (
            second.shift_elements_right::<1>(self.sums_before[0]),
            third.shift_elements_right::<1>(self.sums_before[1]),
        );
        self.sums_before = [second[HOP_CELLS - 1], third[HOP_CELLS - 1]];
        let mut smooth = [
            (second_before + first + third_before * 2.0) * (0.25 * self.per_stride),
            (third_before + second + first * 2.0) * (0.25 * self.per_stride),
            (first + third + second * 2.0) * (0.25 * self.per_stride),
        ];
        let means = (smooth[0] + smooth[1] + smooth[2]) * (1.0 / 3.0);
        if hop.is_far_quieter {
            self.offset = means.as_slice().iter().sum::<f32>() / HOP_CELLS as f32;
        }
        let means = means + peaks * RECTIFIED_SHARE;
        // Taken from the last offset, a steady one leaves no rounding to pass for a wave.
        let moves = self.offset_fade.sums(0.0, (means - self.offset) * self.offset_fade.rate());
        let offsets = moves.shift_elements_right::<1>(0.0) + self.offset;
        self.offset = tame(self.offset + moves[HOP_CELLS - 1]);
        for samples in &mut smooth {
            *samples = (*samples - offsets) * hop.gain;
        }
        self.upper[index] =
            each(|place| smooth[place % STRIDES_PER_CELL][place / STRIDES_PER_CELL]);
        self.lower[index] = (means - offsets).into();
    }

    #[inline(always)]
    fn keep_bass<S: Simd>(&mut self, simd: S, hop: &Hop, index: usize) {
        if hop.is_far_quieter {
            self.bass = [0.0; 2];
        }
        let mut bass = load(simd, &self.lower[index], 0);
        for state in &mut self.bass {
            bass = self.bass_fade.sums(*state, bass * self.bass_fade.rate());
            *state = tame(bass[HOP_CELLS - 1]);
        }
        self.lower[index] = (bass * hop.gain).into();
    }

    #[inline(always)]
    fn measure_pulses<S: Simd>(&mut self, simd: S, hop: &Hop, index: usize) {
        if hop.is_far_quieter {
            (self.was_positive, self.pulse_cells) = (false, 0.0);
        }
        let bass = load(simd, &self.lower[index], 0);
        let before = bass.shift_elements_right::<1>(self.was_positive.into());
        self.was_positive = bass[HOP_CELLS - 1] > 0.0;
        // Where each cell's pulse starts, counted from the start of the hop.
        let places = f32x8::from_fn(simd, |cell| cell as f32);
        let crosses = bass.simd_gt(0.0) ^ before.simd_gt(0.0);
        let starts = crosses.select(places, f32x8::splat(simd, f32::MIN));
        let starts = starts.max(starts.shift_elements_right::<1>(f32::MIN));
        let starts = starts.max(starts.shift_elements_right::<2>(f32::MIN));
        let starts = starts.max(starts.shift_elements_right::<4>(f32::MIN));
        let widths = places + 1.0 - starts.max(-self.pulse_cells);
        self.pulse_cells = widths[HOP_CELLS - 1];
        let loud = bass.abs().simd_gt(PULSE_HEIGHT).select(widths, f32x8::splat(simd, 0.0));
        self.widest_pulses_cells[index] = loud.reduce_max();
    }
}

/// The three sums and the peak, each as a vector over the cells.
#[inline(always)]
fn by_cell<S: Simd>(simd: S, cells: &[Gist; HOP_CELLS]) -> [f32x8<S>; 4] {
    let values = cells.as_flattened();
    let (a, b) = load(simd, values, 0).deinterleave(load(simd, values, VECTOR));
    let (c, d) = load(simd, values, 2 * VECTOR).deinterleave(load(simd, values, 3 * VECTOR));
    let ((first, third), (second, peaks)) = (a.deinterleave(c), b.deinterleave(d));
    [first, second, third, peaks]
}

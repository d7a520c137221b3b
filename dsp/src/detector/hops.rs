//! Gathers cells into hops, and finds how loud each is beside those before it.

use super::grid::{RUN, STRIDES_PER_CELL};
use crate::level::{SILENCE, greater};
use crate::simd::*;

/// Cells between period estimates (4 ms).
pub(super) const HOP_CELLS: usize = 8;
pub(super) const HOP_STRIDES: usize = HOP_CELLS * STRIDES_PER_CELL;
/// The most that end in a run.
pub(super) const MOST_HOPS: usize = RUN / HOP_CELLS;
/// A hop is divided by the peak of this many, so that a loud note is not remembered for longer than a
/// quiet one. They must outlast the longest period, or the scale itself ripples.
const SCALE_HOPS: usize = 12;
/// A hop this far under the recent peak is a pause, and says nothing about the period. Lower lets
/// the filters' ringing speak; higher leaves few hops to a spiky wave.
const PAUSE_HEIGHT: f32 = 0.1;
/// A cell this many times the recent peak is an onset. Lower drops hops of a swelling note; higher
/// misses the hits of a busy loop.
const ONSET_RATIO: f32 = 3.0;
/// And this many times, a sound that owes nothing to the last. Lower forgets a bass line's period at
/// every accent; higher lets a reverb tail carry one hit's period to the next.
const NEW_SOUND_RATIO: f32 = 30.0;

/// All that is needed of a cell: the sum over each stride, and then the largest magnitude.
pub(crate) type Gist = [f32; STRIDES_PER_CELL + 1];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Hop {
    pub cells: [Gist; HOP_CELLS],
    /// The cell of the run that ends it.
    pub last_cell: usize,
    /// What brings the recent peak to one.
    pub gain: f32,
    pub is_pause: bool,
    pub is_new_sound: bool,
    /// Whether a far louder sound has just been forgotten.
    pub is_far_quieter: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Hops {
    /// Those that ended in the last run, and then the one that is being filled.
    hops: [Hop; MOST_HOPS + 1],
    ended: usize,
    /// Of the unfinished hop.
    cells_filled: usize,
    peak: f32,
    /// Whether it began at an onset.
    has_onset: bool,
    is_new_sound: bool,
    /// A ring of the peaks of the hops before it.
    peaks: [f32; SCALE_HOPS - 1],
    oldest: usize,
    recent_peak: f32,
}

impl Hops {
    pub fn new() -> Self {
        Self {
            hops: Default::default(),
            ended: 0,
            cells_filled: 0,
            peak: 0.0,
            has_onset: false,
            is_new_sound: false,
            peaks: [0.0; _],
            oldest: 0,
            recent_peak: 0.0,
        }
    }

    /// Takes up to [`RUN`] cells. With `from_onsets`, an onset starts a hop, unless one started this hop.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, cells: &[Gist], from_onsets: bool) {
        if self.ended > 0 {
            self.hops[0].cells = self.hops[self.ended].cells;
        }
        let (mut ended, mut filled, mut peak) = (0, self.cells_filled, self.peak);
        for (index, &cell @ [.., cell_peak]) in cells.iter().enumerate() {
            if from_onsets && cell_peak > ONSET_RATIO * self.recent_peak {
                self.is_new_sound |= cell_peak > NEW_SOUND_RATIO * self.recent_peak;
                if !std::mem::replace(&mut self.has_onset, true) {
                    (filled, peak) = (0, 0.0);
                }
            }
            self.hops[ended].cells[filled % HOP_CELLS] = cell;
            (filled, peak) = (filled + 1, greater(cell_peak, peak));
            if filled == HOP_CELLS {
                self.end_hop(simd, ended, index, peak);
                (ended, filled, peak) = (ended + 1, 0, 0.0);
            }
        }
        (self.ended, self.cells_filled, self.peak) = (ended, filled, peak);
    }

    /// Those that the last run ended.
    #[inline(always)]
    pub fn ended(&self) -> &[Hop] {
        &self.hops[..self.ended]
    }

    #[inline(always)]
    fn end_hop<S: Simd>(&mut self, simd: S, hop: usize, last_cell: usize, peak: f32) {
        let recent_peak = greater(peak, short_peak(simd, &self.peaks));
        self.peaks[self.oldest] = peak;
        self.oldest = (self.oldest + 1) % self.peaks.len();
        let hop = &mut self.hops[hop];
        hop.last_cell = last_cell;
        hop.gain = if recent_peak > SILENCE { 1.0 / recent_peak } else { 0.0 };
        hop.is_pause = peak * hop.gain <= PAUSE_HEIGHT;
        hop.is_new_sound = std::mem::take(&mut self.is_new_sound);
        hop.is_far_quieter = recent_peak < 0.5 * self.recent_peak;
        (self.recent_peak, self.has_onset) = (recent_peak, false);
    }
}

/// The gist of `cell`, whose largest magnitude is `peak`.
#[inline(always)]
pub(crate) fn gist<S: Simd>(simd: S, cell: &[f32], peak: f32) -> Gist {
    let stride = cell.len() / STRIDES_PER_CELL;
    let mut sums = [f32x4::splat(simd, -0.0); STRIDES_PER_CELL];
    for (index, sum) in sums.iter_mut().enumerate() {
        let samples = &cell[index * stride..][..stride];
        let (whole, rest) = samples.as_chunks();
        for samples in whole {
            *sum += f32x4::load_array_ref(simd, samples);
        }
        // The rest is read with the samples before it, since that is one load.
        *sum += match samples.last_chunk::<4>() {
            Some(last) => {
                f32x4::from_fn(
                    simd,
                    |place| if place + rest.len() < 4 { -0.0 } else { last[place] },
                )
            }
            None => f32x4::from_fn(simd, |place| rest.get(place).copied().unwrap_or(-0.0)),
        };
    }
    let [first, second, third] = sums;
    let fourth = f32x4::from_slice(simd, &[peak, 0.0, 0.0, 0.0]);
    let (front, back) = (
        first.unzip_low(second) + first.unzip_high(second),
        third.unzip_low(fourth) + third.unzip_high(fourth),
    );
    (front.unzip_low(back) + front.unzip_high(back)).into()
}

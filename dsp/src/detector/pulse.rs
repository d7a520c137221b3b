//! Finds the peaks of pulses, at most one to a cell, so that noise costs no more than a tone.

use crate::Side;
use crate::geometry::Point;
use crate::level::SILENCE_DB;
use crate::simd::*;

impl Side {
    /// How much of the positive and of the negative samples it takes.
    pub(crate) fn halves(self) -> [f32; 2] {
        [(self != Self::Lower).into(), (self != Self::Upper).into()]
    }

    /// The height of a sample on this side. It is never negative, not even minus zero.
    #[inline]
    pub(crate) fn rectify(self, sample: f32) -> f32 {
        match self {
            Self::Upper if sample > 0.0 => sample,
            Self::Lower if sample < 0.0 => -sample,
            Self::Both => sample.abs(),
            _ => 0.0,
        }
    }
}

/// The highest sample of one cell.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Crest {
    /// Position in samples, height in dB.
    pub point: Point,
    /// The sample itself.
    pub sample: f32,
    /// False where the wave only passes through on its way to or from a peak in another cell.
    pub is_peak: bool,
}

impl Crest {
    pub fn silent(x: f64) -> Self {
        Self { point: Point { x, y: SILENCE_DB }, sample: 0.0, is_peak: true }
    }
}

/// What a cell shows: its [`Crest`], but for the height in dB.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Scan {
    pub position: f64,
    pub sample: f32,
    pub is_peak: bool,
    /// Whether the crest before has turned out to be a peak.
    pub previous_is_peak: bool,
}

/// Low mantissa bits that carry a sample's index through the search. Enough for a cell at the
/// highest rate; they blur the comparison by 0.0005 dB.
const INDEX_MASK: i32 = 0x1ff;

/// The index of the highest sample on one side, found without a branch.
#[inline(always)]
pub(super) fn highest<S: Simd>(simd: S, cell: &[f32], side: Side) -> usize {
    // Floats sort as their bits do, and those on the wrong side stay negative.
    let (flipped, kept) = match side {
        Side::Both => (0, i32::MAX & !INDEX_MASK),
        Side::Upper => (0, !INDEX_MASK),
        Side::Lower => (i32::MIN, !INDEX_MASK),
    };
    let mut best = INDEX_MASK;
    if let Some(last) = cell.len().checked_sub(VECTOR) {
        let (places, mut ranks) =
            (i32x8::from_fn(simd, |place| INDEX_MASK - place as i32), i32x8::splat(simd, best));
        for vector in 0..cell.len().div_ceil(VECTOR) {
            let start = last.min(vector * VECTOR);
            ranks = ranks.max(
                (load(simd, cell, start).bitcast::<i32x8<S>>() ^ flipped) & kept
                    | (places - start as i32),
            );
        }
        best = ranks.reduce_max();
    } else {
        for (sample, index) in cell.iter().zip(0..) {
            best = best.max((sample.to_bits() as i32 ^ flipped) & kept | (INDEX_MASK - index));
        }
    }
    (INDEX_MASK - (best & INDEX_MASK)) as usize
}

/// Turns cells into crests. A crest on a cell's last sample is known to be a peak or not only
/// when the next cell comes, so each call also returns the verdict on the one before.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PulseScanner {
    /// Height of the previous cell's last sample.
    last_height: f32,
    /// Whether the previous crest was that sample.
    undecided: bool,
}

impl PulseScanner {
    pub const NEW: Self = Self { last_height: 0.0, undecided: false };

    #[inline(always)]
    pub fn scan(&mut self, cell: &[f32], index: usize, start: f64, side: Side) -> Scan {
        let last = cell.len() - 1;
        let height = side.rectify(cell[index]);
        let previous_is_peak = self.undecided & (self.last_height > side.rectify(cell[0]));
        let is_peak = (index < last) & ((index > 0) | (height >= self.last_height));
        *self = Self { last_height: side.rectify(cell[last]), undecided: index == last };
        let sample = if height > 0.0 { cell[index] } else { 0.0 };
        Scan { position: start + f64::from(index as i32), sample, is_peak, previous_is_peak }
    }
}

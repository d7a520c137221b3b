//! Finds the peaks of pulses, at most one to a cell, so that noise costs no more than a tone.

use crate::Side;
use crate::geometry::Point;
use crate::level::{SILENCE_DB, height_db};

impl Side {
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

/// Low mantissa bits that carry a sample's index through the search. Enough for a cell at the
/// highest rate; they blur the comparison by 0.0005 dB.
const INDEX_MASK: u32 = 0x1ff;

/// The index of the highest sample, found without a branch so that the loop is vectorised.
#[inline(always)]
fn highest(cell: &[f32], rectify: impl Fn(f32) -> f32) -> usize {
    let ranked = cell.iter().zip(0u32..).map(|(&sample, index)| {
        ((rectify(sample).to_bits() & !INDEX_MASK) | (INDEX_MASK - index)) as i32
    });
    (INDEX_MASK - (ranked.fold(0, i32::max) as u32 & INDEX_MASK)) as usize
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

    /// Returns whether the previous crest has turned out to be a peak, and this cell's crest.
    #[inline(always)]
    pub fn scan(&mut self, cell: &[f32], start: f64, side: Side) -> (bool, Crest) {
        let index = match side {
            Side::Upper => highest(cell, |sample| Side::Upper.rectify(sample)),
            Side::Lower => highest(cell, |sample| Side::Lower.rectify(sample)),
            Side::Both => highest(cell, f32::abs),
        };
        let last = cell.len() - 1;
        let height = side.rectify(cell[index]);
        let previous_is_peak = self.undecided && self.last_height > side.rectify(cell[0]);
        let is_peak = index < last && (index > 0 || height >= self.last_height);
        *self = Self { last_height: side.rectify(cell[last]), undecided: index == last };
        let point = Point { x: start + index as f64, y: height_db(height) };
        let sample = if height > 0.0 { cell[index] } else { 0.0 };
        (previous_is_peak, Crest { point, sample, is_peak })
    }
}

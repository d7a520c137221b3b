//! Draws a cell-rate signal at sample rate.

use crate::batch::Batch;
use crate::clock::{PIECE, Stretch};
use crate::level::greater;
use crate::simd::*;

pub(super) type PaddedRow = [f32; PIECE + VECTOR];

/// A value at the start and at the end of the current cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line<const BENDS: bool = false> {
    from: f32,
    to: f32,
    /// How much more it rises in this cell than in the last, if it `BENDS`.
    bend: f32,
}

/// For a gain, where the corners of straight lines would be the loudest click that is left.
pub(super) type Parabola = Line<true>;

impl<const BENDS: bool> Line<BENDS> {
    pub const fn flat(value: f32) -> Self {
        Self { from: value, to: value, bend: 0.0 }
    }

    /// Goes on through `values`, a cell to each, without being drawn.
    pub fn pass(&mut self, values: &[f32]) {
        values[values.len().saturating_sub(3)..].iter().for_each(|&to| self.extend(to));
    }

    fn extend(&mut self, to: f32) {
        let rise = to - self.to;
        // More would overshoot.
        let most = rise.abs();
        let bend = greater(-most, -greater(-most, self.to - self.from - rise));
        *self = Self { from: self.to, to, bend: if BENDS { bend } else { 0.0 } };
    }

    /// Draws `stretch`, whose cells lead on to `values`. It may also write a few samples past that.
    pub fn draw(&mut self, stretch: &Stretch, values: &Batch, row: &mut PaddedRow) {
        widest!(simd => {
            for span in stretch.spans() {
                let (slope, curve) = (self.to - self.from - 0.5 * self.bend, 0.5 * self.bend);
                unrolled(span.frames.len(), #[inline(always)] |length| {
                    let length = length.next_multiple_of(VECTOR);
                    let row = row[span.frames.start..][..length].as_chunks_mut().0;
                    let shares = stretch.shares[span.offset..][..length].as_chunks().0;
                    for (group, shares) in row.iter_mut().zip(shares) {
                        let share = f32x8::load_array_ref(simd, shares);
                        (share * (share * curve + slope) + self.from).store_array(group);
                    }
                });
                if let Some(cell) = span.ends {
                    self.extend(values[cell]);
                }
            }
        });
    }
}

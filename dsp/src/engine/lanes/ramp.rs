//! Rounds the edges of the levels that Follow and Flatten work with.

use crate::batch::{BATCH, Batch, each};
use crate::level::greater;
use crate::parts::History;

/// How many cells ahead a rise starts. Longer blurs the envelope that these modes are meant to apply
/// exactly.
const RISE_CELLS: usize = 3;
/// How much of its excess over the present each value counts, newest first: raised cosines.
const WEIGHTS: [f32; 7] = [0.25, 0.75, 1.0, 1.0, 0.853_553_4, 0.5, 0.146_446_6];
/// Cells remembered: the longest delay and the fall, at the finest grid.
const SPAN: usize = 40;

/// Reads a signal a few cells late, and turns its steps into ramps: a rise is complete before it is
/// due, and a fall starts when it is due. A slow change passes almost as it is.
#[derive(Debug, Clone)]
pub(super) struct Ramp(History<SPAN>);

impl Ramp {
    pub fn at(value: f32) -> Self {
        Self(History::filled_with(value))
    }

    #[inline(always)]
    pub fn run(&mut self, values: &Batch, count: usize, delay_cells: usize) -> Batch {
        self.0.push(values, count);
        let usual = self.raised(delay_cells, delay_cells.saturating_sub(RISE_CELLS), delay_cells);
        if delay_cells > 0 {
            return usual;
        }
        // With no warning, a rise is spread over two cells: late, but not a click.
        let (before, late) = (self.0.aged(1), self.raised(1, 1, 0));
        each(|cell| match values[cell] > before[cell] {
            true => greater(0.5 * (values[cell] + before[cell]), late[cell]),
            false => usual[cell],
        })
    }

    /// The values of `age`, raised by those of the ages from `newest` on, which count by how far they
    /// are from `due`.
    #[inline(always)]
    fn raised(&self, age: usize, newest: usize, due: usize) -> Batch {
        let (present, mut excess) = (self.0.aged(age), [0.0; _]);
        for (weight, age) in WEIGHTS[RISE_CELLS + newest - due..].iter().zip(newest..) {
            let other = self.0.aged(age);
            excess = each::<_, BATCH>(|cell| {
                greater((other[cell] - present[cell]) * weight, excess[cell])
            });
        }
        each(|cell| present[cell] + excess[cell])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sudden_rise_does_not_hold_up_an_earlier_fall() {
        let mut values = [0.0; BATCH];
        values[..4].copy_from_slice(&[10.0, 0.0, 0.1, 0.1]);
        let ramped = Ramp::at(10.0).run(&values, 4, 0);
        assert_eq!(ramped[..3], [10.0, 10.0 * WEIGHTS[4], 10.0 * WEIGHTS[5]]);
    }
}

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
pub(super) const SPAN: usize = 40;

/// Reads a signal a few cells late, and turns its steps into ramps: a rise is complete before it is
/// due, and a fall starts when it is due. A slow change passes almost as it is.
#[derive(Debug)]
pub(super) struct Ramp(History<SPAN>);

impl Ramp {
    pub fn at(value: f32) -> Self {
        Self(History::filled_with(value))
    }

    #[inline(always)]
    pub fn run(&mut self, values: &Batch, count: usize, delay_cells: usize) -> Batch {
        self.0.push(values, count);
        let usual = self.around(delay_cells, delay_cells.min(RISE_CELLS));
        if delay_cells > 0 {
            return usual;
        }
        // With no warning, a rise is spread over two cells: late, but not a click.
        let (before, late) = (self.0.aged(1), self.around(1, 0));
        each(|cell| match values[cell] > before[cell] {
            true => greater(0.5 * (values[cell] + before[cell]), late[cell]),
            false => usual[cell],
        })
    }

    /// The values of `age`, raised by those behind them and by the `ahead` in front.
    #[inline(always)]
    fn around(&self, age: usize, ahead: usize) -> Batch {
        let (present, mut excess) = (self.0.aged(age), [0.0; _]);
        for (weight, age) in WEIGHTS[RISE_CELLS - ahead..].iter().zip(age - ahead..) {
            let other = self.0.aged(age);
            excess = each::<_, BATCH>(|cell| {
                greater((other[cell] - present[cell]) * weight, excess[cell])
            });
        }
        each(|cell| present[cell] + excess[cell])
    }
}

//! Rounds the edges of the levels that Follow and Flatten work with.

use crate::level::greater;
use crate::parts::History;
use crate::simd::*;

/// How many cells ahead a rise starts. Longer blurs the envelope that these modes are meant to apply
/// exactly.
const RISE_CELLS: usize = 3;
/// How much of its excess over the present each value counts, newest first: raised cosines.
const WEIGHTS: [f32; RISE_CELLS + 1 + LANES] =
    [0.25, 0.75, 1.0, 1.0, 0.853_553_4, 0.5, 0.146_446_6, 0.0, 0.0, 0.0, 0.0, 0.0];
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
    pub fn step<S: Simd>(&mut self, simd: S, value: f32, delay_cells: usize) -> f32 {
        self.0.push(value);
        let values = self.0.recent();
        // With no warning, a rise is spread over two cells: late, but not a click.
        let is_sudden = delay_cells == 0 && value > values[1];
        let (present, newest, first_weight) = match is_sudden {
            true => (values[1], 1, RISE_CELLS + 1),
            false => (
                values[delay_cells],
                delay_cells.saturating_sub(RISE_CELLS),
                RISE_CELLS.saturating_sub(delay_cells),
            ),
        };
        let ramped = present
            + ((load(simd, values, newest) - present) * load(simd, &WEIGHTS, first_weight))
                .reduce_max();
        if is_sudden { greater(0.5 * (value + present), ramped) } else { ramped }
    }
}

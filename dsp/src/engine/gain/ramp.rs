//! Spends part of the lookahead on the attack.

use crate::level::greater;
use crate::parts::History;

/// Cells remembered: the longest attack and the fall, at the finest grid.
pub(super) const SPAN: usize = 40;
/// A sudden fall is spread over this many cells. Fewer clicks; more delays the recovery.
const FALL_CELLS: usize = 3;

/// Reads a [`History`] a few cells late, and turns its steps into raised-cosine ramps: a rise is
/// complete before it is due, and a fall starts when it is due. The result is never below the input,
/// and a slow change passes almost as it is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ramp {
    /// How much of its excess over the present each value counts, by age.
    weights: [f32; SPAN],
    delay_cells: usize,
}

impl Ramp {
    /// `attack_cells` is at most `delay_cells`.
    pub fn new(delay_cells: usize, attack_cells: usize) -> Self {
        let fade = |share: f32| 0.5 + 0.5 * (std::f32::consts::PI * share.min(1.0)).cos();
        let weights = std::array::from_fn(|age| match delay_cells.checked_sub(age + 1) {
            Some(early) => fade(early as f32 / attack_cells as f32),
            None => fade((age - delay_cells) as f32 / (FALL_CELLS + 1) as f32),
        });
        Self { weights, delay_cells }
    }

    #[inline(always)]
    pub fn read(&self, history: &History<SPAN>) -> f32 {
        // Older values have no weight. A multiple of eight keeps the loop in whole vectors.
        let values = &history.recent()[..(self.delay_cells + FALL_CELLS + 1).next_multiple_of(8)];
        let present = values[self.delay_cells];
        if self.delay_cells == 0 && present > values[1] {
            // With no warning, a rise is spread over two cells: late, but not a click.
            return greater(0.5 * (present + values[1]), self.over(values, values[1], 1));
        }
        self.over(values, present, 0)
    }

    #[inline(always)]
    fn over(&self, values: &[f32], present: f32, from: usize) -> f32 {
        let excesses = values[from..]
            .iter()
            .zip(&self.weights[from..])
            .map(|(value, weight)| weight * (value - present));
        // Floats that are not negative sort as their bits do, and an integer maximum is vectorised.
        present
            + f32::from_bits(
                excesses.fold(0, |most, excess| most.max(excess.to_bits() as i32)) as u32
            )
    }
}

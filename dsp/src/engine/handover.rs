//! A crossfade that waits for its detectors.

use crate::parts::Glide;

/// Shares that move only once the detectors that they bring in have heard a lookahead of audio.
#[derive(Debug, Clone, Copy)]
pub(super) struct Handover<const N: usize> {
    pub shares: [f32; N],
    glide: Glide<N>,
    wanted: [f32; N],
    cells_to_wait: u32,
}

impl<const N: usize> Handover<N> {
    pub const ZERO: Self =
        Self { shares: [0.0; N], glide: Glide::ZERO, wanted: [0.0; N], cells_to_wait: 0 };

    pub fn aim(&mut self, wanted: [f32; N], wait_cells: u32, steps: u32) {
        if steps == 0 {
            self.glide.aim(wanted, 0);
            self.shares = wanted;
            self.cells_to_wait = 0;
        } else if wanted != self.wanted {
            self.cells_to_wait = self.cells_to_wait.max(wait_cells);
        }
        self.wanted = wanted;
    }

    /// The share at `index` along an S-curve, for a fade whose corners would click.
    pub fn eased(&self, index: usize) -> f32 {
        self.shares[index].powi(2) * (3.0 - 2.0 * self.shares[index])
    }

    /// Whether the share at `index` is at `value` and staying there.
    pub fn rests_at(&self, index: usize, value: f32) -> bool {
        self.wanted[index] == value && self.glide.rests_at(index, value)
    }

    /// Whether `advance` would change nothing.
    pub fn rests(&self) -> bool {
        self.cells_to_wait == 0 && self.glide.settled() == Some(self.wanted)
    }

    pub fn advance(&mut self, steps: u32) {
        match self.cells_to_wait.checked_sub(1) {
            Some(left) => self.cells_to_wait = left,
            None => self.glide.aim(self.wanted, steps),
        }
        self.shares = self.glide.advance();
    }
}

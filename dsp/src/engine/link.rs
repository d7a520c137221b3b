//! Which lanes run, and how far each channel goes with the linked one.

use std::ops::Range;

use super::handover::Handover;
use super::timing::Timing;

/// At 100 % only the linked lane runs, at 0 % only the channels' own, and in between all of them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link(Handover<1>);

impl Link {
    pub const NONE: Self = Self(Handover::ZERO);

    /// It waits only when it leaves an end, for the lanes that start then. So it follows a sweep.
    pub fn aim(&mut self, share: f32, timing: Timing, steps: u32) {
        let all_run = self.needs_linked() && self.needs_own();
        self.0.aim([share], if all_run { 0 } else { timing.warm_up_cells() }, steps);
    }

    /// Takes a cell.
    pub fn advance(&mut self, timing: Timing) {
        self.0.advance(timing.glide_cells);
    }

    pub fn rests(&self) -> bool {
        self.0.rests()
    }

    /// The share that the linked lane has in each channel's result.
    pub fn share(&self) -> f32 {
        self.0.shares[0]
    }

    pub fn needs_linked(&self) -> bool {
        !self.0.rests_at(0, 0.0)
    }

    /// Whether each channel has a lane of its own.
    pub fn needs_own(&self) -> bool {
        !self.0.rests_at(0, 1.0)
    }

    /// Of `all` lanes, those whose results it blends.
    pub fn lanes(&self, all: usize) -> Range<usize> {
        (!self.needs_linked()).into()..if self.needs_own() { all } else { 1 }
    }
}

//! Which lanes run, and how far each channel goes with the linked one.

use std::ops::Range;

use super::Timing;
use super::handover::Handover;
use super::key::Rows;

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
    #[inline(always)]
    pub fn advance(&mut self, timing: Timing) {
        self.0.advance(timing.glide_cells);
    }

    #[inline(always)]
    pub fn rests(&self) -> bool {
        self.0.rests()
    }

    /// The share that the linked lane has in each channel's result.
    #[inline(always)]
    pub fn share(&self) -> f32 {
        self.0.shares[0]
    }

    #[inline(always)]
    pub fn needs_linked(&self) -> bool {
        !self.0.rests_at(0, 0.0)
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    pub fn needs_own(&self) -> bool {
        !self.0.rests_at(0, 1.0)
    }

    /// The lanes whose results it blends.
    #[inline(always)]
    pub fn lanes(&self, rows: Rows) -> Range<usize> {
        (!self.needs_linked()).into()..if self.needs_own() { rows.lanes() } else { 1 }
    }
}

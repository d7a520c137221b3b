//! Hold and release, which only ever slow the recovery.

use std::collections::VecDeque;

use crate::detector::Grid;
use crate::{Id, Settings};

/// A release that is this close is over. It keeps the gain exactly one, and denormals out.
const ARRIVED_DB: f32 = 1e-4;

/// The hold and release settings, in cells.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Timing {
    hold_cells: u32,
    /// Share of the way that is left after one cell of release.
    remainder: f32,
}

impl Timing {
    pub fn new(grid: Grid, settings: &Settings) -> Self {
        Self {
            hold_cells: grid.cells(settings.hold_ms).round() as u32,
            remainder: 0.1f32.powf(1.0 / grid.cells(settings.release_ms)),
        }
    }
}

#[derive(Debug)]
pub(super) struct Ballistics {
    /// A moving maximum: each reduction that may yet be the greatest of the hold time, with its
    /// cell, greatest and oldest first.
    held: VecDeque<(u32, f32)>,
    /// Wraps; only differences are used.
    cell: u32,
    reduction_db: f32,
}

impl Ballistics {
    pub fn new(grid: Grid) -> Self {
        let longest = grid.cells(Id::Hold.parameter().range().1) as usize;
        Self { held: VecDeque::with_capacity(longest + 3), cell: 0, reduction_db: 0.0 }
    }

    pub fn reset(&mut self) {
        self.held.clear();
        self.reduction_db = 0.0;
    }

    #[inline(always)]
    pub fn step(&mut self, mut wanted_db: f32, timing: Timing) -> f32 {
        if timing.hold_cells == 0 {
            self.held.clear();
        } else {
            self.cell = self.cell.wrapping_add(1);
            while self
                .held
                .pop_front_if(|(cell, _)| self.cell.wrapping_sub(*cell) > timing.hold_cells)
                .is_some()
            {}
            while self.held.pop_back_if(|(_, held_db)| *held_db <= wanted_db).is_some() {}
            self.held.push_back((self.cell, wanted_db));
            wanted_db = self.held[0].1;
        }
        let left_db = (self.reduction_db - wanted_db) * timing.remainder;
        self.reduction_db = wanted_db + if left_db > ARRIVED_DB { left_db } else { 0.0 };
        self.reduction_db
    }
}

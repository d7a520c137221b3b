//! Hold and release, which only ever slow the recovery.

use crate::detector::Grid;
use crate::parts::PeakHold;
use crate::{Id, Settings};

/// A release that is this close is over. It keeps the gain exactly one, and denormals out.
const ARRIVED_DB: f32 = 1e-4;

#[derive(Debug)]
pub(super) struct Ballistics {
    hold: PeakHold,
    hold_cells: u32,
    /// Share of the way that is left after one cell of release.
    remainder: f32,
    reduction_db: f32,
}

impl Ballistics {
    pub fn new(grid: Grid) -> Self {
        let longest = grid.cells(Id::Hold.parameter().range().1) as usize;
        Self { hold: PeakHold::new(longest), hold_cells: 0, remainder: 0.0, reduction_db: 0.0 }
    }

    pub fn reset(&mut self) {
        self.hold.reset();
        self.reduction_db = 0.0;
    }

    pub fn aim(&mut self, grid: Grid, settings: &Settings) {
        self.hold_cells = grid.cells(settings.hold_ms).round() as u32;
        self.remainder = 0.1f32.powf(1.0 / grid.cells(settings.release_ms));
    }

    #[inline(always)]
    pub fn step(&mut self, wanted_db: f32) -> f32 {
        let wanted_db = self.hold.step(wanted_db, self.hold_cells);
        let left_db = (self.reduction_db - wanted_db) * self.remainder;
        self.reduction_db = wanted_db + if left_db > ARRIVED_DB { left_db } else { 0.0 };
        self.reduction_db
    }
}

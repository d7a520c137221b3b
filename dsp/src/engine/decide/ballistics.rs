//! Hold, release, and the straight part of a long attack.

use super::attack::Attack;
use crate::engine::Timing;
use crate::level::lesser;
use crate::parts::PeakHold;
use crate::{Id, Settings};

/// A release that is this close is over. It keeps the gain exactly one, and denormals out.
const ARRIVED_DB: f32 = 1e-4;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Ballistics {
    hold: PeakHold,
    hold_cells: u32,
    /// Share of the wanted reduction that one cell of attack adds.
    fade: f32,
    /// Share of the way that is left after one cell of release.
    remainder: f32,
    reduction_db: f32,
}

impl Ballistics {
    pub fn new(timing: Timing) -> Self {
        let longest =
            timing.grid.cells(Id::Hold.parameter().range().1) as usize + timing.ahead_cells;
        Self {
            hold: PeakHold::new(longest),
            hold_cells: 0,
            fade: 1.0,
            remainder: 0.0,
            reduction_db: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.hold.reset();
        self.reduction_db = 0.0;
    }

    pub fn aim(&mut self, settings: &Settings, attack: Attack, timing: Timing) {
        let grid = timing.grid;
        self.fade = 1.0 / attack.fade_cells as f32;
        // A duck that starts early must not also end early.
        self.hold_cells = grid.cells(settings.hold_ms).round() as u32 + timing.ahead_cells as u32;
        self.remainder = 0.1f32.powf(1.0 / grid.cells(settings.release_ms));
    }

    pub fn step(&mut self, wanted_db: f32) -> f32 {
        let wanted_db = self.hold.step(wanted_db, self.hold_cells);
        self.reduction_db = approach(self.reduction_db, wanted_db, self.fade, self.remainder);
        self.reduction_db
    }
}

/// One step of a reduction toward the one that is wanted.
#[inline(always)]
pub(in crate::engine) fn approach(
    reduction_db: f32,
    wanted_db: f32,
    fade: f32,
    remainder: f32,
) -> f32 {
    let left_db = (reduction_db - wanted_db) * remainder;
    if left_db > ARRIVED_DB {
        wanted_db + left_db
    } else {
        lesser(wanted_db, reduction_db + fade * wanted_db)
    }
}

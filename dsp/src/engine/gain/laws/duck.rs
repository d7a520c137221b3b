//! Duck: the further the key is over the threshold, the further the main goes down.

use super::{Law, Timing};
use crate::detector::Grid;
use crate::engine::gain::ballistics::Ballistics;
use crate::engine::gain::ramp::{Ramp, SPAN};
use crate::engine::key::Levels;
use crate::level::greater;
use crate::parts::{Glide, History};
use crate::{Mode, Settings};

#[derive(Debug)]
pub(super) struct Duck {
    threshold_db: Glide<1>,
    /// `1 - 1 / ratio`.
    slope: Glide<1>,
    knee_db: Glide<1>,
    range_db: Glide<1>,
    ballistics: Ballistics,
    reduction_db: History<SPAN>,
    ramp: Ramp,
}

impl Duck {
    #[inline(always)]
    fn reduction_db(&mut self, key_db: f32) -> f32 {
        let (over, knee_db) = (key_db - self.threshold_db.next(), self.knee_db.next());
        let into_knee = over + 0.5 * knee_db;
        let softened = if into_knee > 0.0 && into_knee < knee_db {
            into_knee * into_knee / (2.0 * knee_db)
        } else {
            greater(over, 0.0)
        };
        (softened * self.slope.next()).min(self.range_db.next())
    }
}

impl Law for Duck {
    const NEEDS_MAIN: bool = false;

    fn is_chosen(settings: &Settings) -> bool {
        settings.mode == Mode::Duck
    }

    fn new(grid: Grid) -> Self {
        Self {
            threshold_db: Glide::ZERO,
            slope: Glide::ZERO,
            knee_db: Glide::ZERO,
            range_db: Glide::ZERO,
            ballistics: Ballistics::new(grid),
            reduction_db: History::filled_with(0.0),
            ramp: Ramp::new(0, 0),
        }
    }

    fn reset(&mut self) {
        self.ballistics.reset();
        self.reduction_db = History::filled_with(0.0);
    }

    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
        self.threshold_db.aim([settings.threshold_db], steps);
        self.slope.aim([1.0 - 1.0 / settings.ratio], steps);
        self.knee_db.aim([settings.knee_db], steps);
        self.range_db.aim([settings.range_db], steps);
        self.ballistics.aim(timing.grid, settings);
        self.ramp = Ramp::new(timing.delay_cells, timing.delay_cells);
    }

    #[inline(always)]
    fn step(&mut self, levels: &Levels) -> f32 {
        let wanted_db = self.reduction_db(levels.key_db);
        self.reduction_db.push(self.ballistics.step(wanted_db));
        -self.ramp.read(&self.reduction_db)
    }
}

//! A level that moves as slowly as an engineer's hand.

use crate::detector::Grid;
use crate::level::greater;
use crate::parts::CoarseHold;

/// Shares of the speed. A shorter hold lets the level sink between syllables, and so squashes them;
/// a quicker fall swells the ends of phrases; a slower rise leaves a loud phrase too loud for longer.
const HOLD: f32 = 0.4;
const RISE: f32 = 0.15;
const FALL: f32 = 0.4;
/// A level this much too high falls at full speed, and one that is nearer ever more slowly, down to
/// `SLOWEST_FALL` of that. So a quieter talker is brought up, and a softer phrase stays softer.
const FULL_FALL_DB: f32 = 14.0;
const SLOWEST_FALL: f32 = 0.1;

/// What is this far under the level is a pause, whatever the floor. Less leaves a quiet talker
/// waiting; more pulls up the breaths of a loud one.
const PAUSE_DB: f32 = 30.0;
/// A pause of this many holds is a quieter passage after all.
const PAUSE_HOLDS: u32 = 2;

/// Holds an envelope's peaks, and smooths them. It stands still while it is not stepped.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Rider {
    hold: CoarseHold<1>,
    hold_cells: u32,
    paused_cells: u32,
    /// Shares of the way that are covered in a cell.
    rise: f32,
    fall: f32,
    /// `None` until it has heard something. An `f32` would stall short of a slow target.
    level_db: Option<f64>,
}

impl Rider {
    pub fn new(grid: Grid, speed_ms: f32) -> Self {
        let hold = CoarseHold::EMPTY;
        let mut rider =
            Self { hold, hold_cells: 0, paused_cells: 0, rise: 1.0, fall: 1.0, level_db: None };
        rider.aim(grid, speed_ms);
        rider
    }

    pub fn reset(&mut self) {
        if self.level_db.take().is_some() {
            self.hold = CoarseHold::EMPTY;
            self.paused_cells = 0;
        }
    }

    pub fn aim(&mut self, grid: Grid, speed_ms: f32) {
        let rate = |share: f32| -(-1.0 / grid.cells(share * speed_ms)).exp_m1();
        self.hold_cells = grid.cells(HOLD * speed_ms) as u32;
        self.rise = rate(RISE);
        self.fall = rate(FALL);
    }

    pub fn level_db(&self) -> Option<f32> {
        self.level_db.map(|level| level as f32)
    }

    /// Takes a cell's level. It starts from `first_db`, and is never left under `least_db`.
    #[inline(always)]
    pub fn step(&mut self, heard_db: f32, first_db: f32, least_db: f32) -> f32 {
        let level = *self.level_db.get_or_insert(first_db.into());
        let is_pause = heard_db < level as f32 - PAUSE_DB;
        self.paused_cells = if is_pause { self.paused_cells.saturating_add(1) } else { 0 };
        if is_pause && self.paused_cells <= PAUSE_HOLDS * self.hold_cells {
            return level as f32;
        }
        let gap = self.hold.step([heard_db], self.hold_cells)[0] - level as f32;
        let urgency = (gap * gap * (1.0 / (FULL_FALL_DB * FULL_FALL_DB))).clamp(SLOWEST_FALL, 1.0);
        let change = gap * if gap > 0.0 { self.rise } else { urgency * self.fall };
        let level = greater(level + f64::from(change), least_db.into());
        self.level_db = Some(level);
        level as f32
    }
}

//! Slows the envelope for the control outputs. The gain never hears of it.

use super::levels::Envelope;
use crate::Settings;
use crate::detector::{Grid, REACH_PERIODS};
use crate::level::{SILENCE_DB, gain_to_db};
use crate::parts::CoarseHold;

/// Under this the level is silence, which keeps it out of the denormals.
const FAINTEST: f32 = 1e-9;

/// Scale, Rise and Fall, in cells.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    hold_cells: u32,
    /// The share of the way that is gone in a cell.
    rise: f64,
    fall: f64,
}

impl Pace {
    /// `None` if the settings leave the envelope as it is.
    pub fn new(settings: &Settings, grid: Grid) -> Option<Self> {
        // Nine tenths of the way in that time, as Release has it.
        let share = |ms: f32| 1.0 - 0.1f64.powf(1.0 / f64::from(grid.cells(ms)));
        settings.slows_envelope().then(|| Self {
            hold_cells: (grid.cells(settings.scale_ms) * REACH_PERIODS as f32) as u32,
            rise: share(settings.rise_ms),
            fall: share(settings.fall_ms),
        })
    }
}

/// With no lookahead to speak of, a large circle can only stay on each peak until the next is overdue.
#[derive(Debug, Clone)]
pub(super) struct Slower {
    hold: CoarseHold<1>,
    /// `None` until it has run.
    level: Option<f64>,
}

impl Slower {
    pub const NEW: Self = Self { hold: CoarseHold::EMPTY, level: None };

    /// Sets the control signal in the first `count` cells of `envelope`.
    pub fn run(&mut self, pace: Pace, envelope: &mut Envelope, count: usize) {
        for cell in 0..count {
            let now = envelope.key[cell];
            let [held] = self.hold.step([now], pace.hold_cells);
            let aim = f64::from(if pace.hold_cells > 0 { held } else { now });
            let level = self.level.get_or_insert(aim);
            *level += (aim - *level) * if aim > *level { pace.rise } else { pace.fall };
            if (*level as f32) < FAINTEST {
                *level = 0.0;
            }
            envelope.control[cell] = *level as f32;
            envelope.control_db[cell] =
                if *level > 0.0 { gain_to_db(*level as f32) } else { SILENCE_DB as f32 };
        }
    }
}

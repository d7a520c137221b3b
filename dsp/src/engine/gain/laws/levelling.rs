//! Follow and Flatten: the main's own level is divided out, and the key's or the target put in.

use super::{Law, Timing};
use crate::detector::Grid;
use crate::engine::gain::ramp::{Ramp, SPAN};
use crate::engine::key::Levels;
use crate::level::{db_to_gain, gain_to_db, greater};
use crate::parts::{Glide, History};
use crate::{Mode, Settings};

/// A main this quiet is a noise floor, and is never turned up. Lower lets hiss swell in the gaps;
/// higher refuses to lift quiet material.
const NOISE_FLOOR_DB: f32 = -80.0;
/// How fast the permitted boost grows above the floor. Steeper makes it flutter on a noise that
/// hovers there; gentler takes the full boost away from quiet sound.
const BOOST_PER_DB: f32 = 2.0;
/// Follow's deepest cut, for a silent key.
const DEEPEST_CUT_DB: f32 = -120.0;
/// Longer blurs the envelope that these modes are meant to apply exactly.
const ATTACK_CELLS: usize = 3;
/// The main's level ramps up from here, not from digital silence, which would make it a step.
const QUIETEST_MAIN_DB: f32 = -100.0;

/// Follow if it `FOLLOWS`, and otherwise Flatten.
#[derive(Debug)]
pub(super) struct Levelling<const FOLLOWS: bool> {
    amount: Glide<1>,
    max_boost_db: Glide<1>,
    target_db: Glide<1>,
    main_db: History<SPAN>,
    key_gain: History<SPAN>,
    ramp: Ramp,
}

impl<const FOLLOWS: bool> Law for Levelling<FOLLOWS> {
    const NEEDS_MAIN: bool = true;

    fn is_chosen(settings: &Settings) -> bool {
        settings.mode == if FOLLOWS { Mode::Follow } else { Mode::Flatten }
    }

    fn new(_grid: Grid) -> Self {
        Self {
            amount: Glide::ZERO,
            max_boost_db: Glide::ZERO,
            target_db: Glide::ZERO,
            main_db: History::filled_with(QUIETEST_MAIN_DB),
            key_gain: History::filled_with(0.0),
            ramp: Ramp::new(0, 0),
        }
    }

    fn reset(&mut self) {
        self.main_db = History::filled_with(QUIETEST_MAIN_DB);
        self.key_gain = History::filled_with(0.0);
    }

    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
        self.amount.aim([settings.amount_percent / 100.0], steps);
        self.max_boost_db.aim([settings.max_boost_db], steps);
        self.target_db.aim([settings.target_db], steps);
        self.ramp = Ramp::new(timing.delay_cells, timing.delay_cells.min(ATTACK_CELLS));
    }

    #[inline(always)]
    fn step(&mut self, levels: &Levels) -> f32 {
        self.main_db.push(greater(levels.main_db, QUIETEST_MAIN_DB));
        let main_db = self.ramp.read(&self.main_db);
        let wanted_db = if FOLLOWS {
            // The key multiplies and the main divides, so each is smoothest in its own scale.
            self.key_gain.push(db_to_gain(levels.key_db));
            gain_to_db(self.ramp.read(&self.key_gain))
        } else {
            self.target_db.next()
        };
        let limit =
            self.max_boost_db.next().min(BOOST_PER_DB * greater(main_db - NOISE_FLOOR_DB, 0.0));
        (self.amount.next() * greater(wanted_db - main_db, DEEPEST_CUT_DB)).min(limit)
    }
}

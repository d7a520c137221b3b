//! Follow and Flatten: the main's own level is divided out, and the key's or the target put in.

use super::law::Law;
use super::ramp::Ramp;
use crate::batch::{BATCH, Batch, each};
use crate::engine::Timing;
use crate::engine::decide::Outcome;
use crate::engine::decide::rider::Rider;
use crate::engine::listen::{Levels, Peaks};
use crate::level::{decibels, factor, greater, lesser};
use crate::parts::Glide;
use crate::simd::Simd;
use crate::{Id, Settings};

/// A main this quiet is a noise floor, and is never turned up. Lower lets hiss swell in the gaps;
/// higher refuses to lift quiet material.
const NOISE_FLOOR_DB: f32 = -80.0;
/// How fast the permitted boost grows above that. Steeper makes it flutter on a noise that hovers
/// there; gentler takes the full boost away from quiet sound.
const BOOST_PER_DB: f32 = 2.0;
/// Follow's deepest cut, for a silent key.
const DEEPEST_CUT_DB: f32 = -120.0;
/// The main's level ramps up from here, not from digital silence, which would make it a step.
const QUIETEST_MAIN_DB: f32 = -100.0;
/// How far an onset may rise over the ridden level before it pushes that up at once. Less squashes
/// every stressed syllable; more lets a shout out too loud.
const HEADROOM_DB: f32 = 4.0;
/// Under the floor, a quicker speed rests at the gain that this one would have. Its own last gain
/// was for the quietest end of a word, and would pull the room up.
const RESTING_SPEED_MS: f32 = 1000.0;
/// How far above the floor the gain starts to go to rest. Narrower chatters.
const FLOOR_KNEE_DB: f32 = 6.0;

/// The law: what takes a main of `main_db` toward `wanted_db`.
#[inline(always)]
pub(in crate::engine) fn gain_db(
    wanted_db: f32,
    main_db: f32,
    amount: f32,
    max_boost_db: f32,
) -> f32 {
    let limit_db = lesser(max_boost_db, BOOST_PER_DB * greater(main_db - NOISE_FLOOR_DB, 0.0));
    lesser(amount * greater(wanted_db - main_db, DEEPEST_CUT_DB), limit_db)
}

/// The level of one of the main's riders. It stands still while nothing is heard, and starts afresh
/// once it has had no `share`.
#[inline(always)]
fn ride(rider: &mut Rider, share: f32, heard_db: Option<f32>, first_db: f32, least_db: f32) -> f32 {
    let level_db = match heard_db {
        _ if share == 0.0 => {
            rider.reset();
            first_db
        }
        Some(heard_db) => rider.step(heard_db, first_db, least_db),
        None => rider.level_db().unwrap_or(first_db),
    };
    greater(level_db, least_db)
}

pub(in crate::engine) type Follow = Levelling<true>;
pub(in crate::engine) type Flatten = Levelling<false>;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Levelling<const FOLLOWS: bool> {
    amount: Glide<1>,
    max_boost_db: Glide<1>,
    target_db: Glide<1>,
    floor_db: Glide<1>,
    /// 0 for the instant envelopes, 1 for the riders'.
    riding: Glide<1>,
    /// How much the resting rider counts under the floor.
    resting: Glide<1>,
    delay_cells: usize,
    main_ramp: Ramp,
    key_ramp: Ramp,
    main_rider: Rider,
    key_rider: Rider,
    resting_rider: Rider,
}

impl<const FOLLOWS: bool> Levelling<FOLLOWS> {
    /// The level that the main is to have.
    #[inline(always)]
    fn wanted_db(&mut self, levels: &Levels) -> Batch {
        if !FOLLOWS {
            return self.target_db.take(levels.count);
        }
        // The key multiplies and the main divides, so each is smoothest in its own scale.
        let key = each(|cell| factor(levels.key_db[cell]));
        let key = self.key_ramp.run(&key, levels.count, self.delay_cells);
        each(|cell| decibels(key[cell]))
    }

    /// Slows both levels down, as far as the speed and the floor ask.
    #[inline(always)]
    fn ride_both(&mut self, wanted_db: &mut [f32], main_db: &mut [f32]) {
        let count = main_db.len();
        let is_instant =
            self.riding.settled() == Some([0.0]) && self.resting.settled() == Some([0.0]);
        let (riding, resting) = (self.riding.take(count), self.resting.take(count));
        let floor_db = self.floor_db.take(count);
        if is_instant {
            return self.reset_riders();
        }
        for (cell, (wanted_db, main_db)) in (0..BATCH).zip(wanted_db.iter_mut().zip(main_db)) {
            if FOLLOWS {
                *wanted_db = self.key_db(*wanted_db, riding[cell]);
            }
            *main_db =
                self.main_db(*main_db, *wanted_db, floor_db[cell], [riding[cell], resting[cell]]);
        }
    }

    fn reset_riders(&mut self) {
        self.main_rider.reset();
        self.key_rider.reset();
        self.resting_rider.reset();
    }

    /// The level that the key is taken to have.
    #[inline(always)]
    fn key_db(&mut self, now_db: f32, riding: f32) -> f32 {
        if riding == 0.0 {
            self.key_rider.reset();
            return now_db;
        }
        let heard_db = greater(now_db, QUIETEST_MAIN_DB + DEEPEST_CUT_DB / 2.0);
        now_db + riding * (self.key_rider.step(heard_db, heard_db, f32::MIN) - now_db)
    }

    /// The level that the main is taken to have.
    #[inline(always)]
    fn main_db(
        &mut self,
        now_db: f32,
        wanted_db: f32,
        floor_db: f32,
        [riding, resting]: [f32; 2],
    ) -> f32 {
        // Until there has been sound, nothing is turned up.
        let first_db = greater(now_db, wanted_db);
        let heard_db = (now_db > floor_db).then_some(now_db);
        let least_db = now_db - HEADROOM_DB;
        let ridden_db = ride(&mut self.main_rider, riding, heard_db, first_db, least_db);
        let resting_db = ride(&mut self.resting_rider, resting, heard_db, first_db, least_db);
        let level_db = now_db + riding * (ridden_db - now_db);
        let under = ((floor_db - now_db) / FLOOR_KNEE_DB + 1.0).clamp(0.0, 1.0);
        level_db + resting * under * greater(resting_db - level_db, 0.0)
    }
}

impl<const FOLLOWS: bool> Law for Levelling<FOLLOWS> {
    const NEEDS_MAIN: bool = true;

    fn new(timing: Timing) -> Self {
        Self {
            amount: Glide::ZERO,
            max_boost_db: Glide::ZERO,
            target_db: Glide::ZERO,
            floor_db: Glide::ZERO,
            riding: Glide::ZERO,
            resting: Glide::ZERO,
            delay_cells: 0,
            main_ramp: Ramp::at(QUIETEST_MAIN_DB),
            key_ramp: Ramp::at(0.0),
            main_rider: Rider::new(timing.grid, RESTING_SPEED_MS),
            key_rider: Rider::new(timing.grid, RESTING_SPEED_MS),
            resting_rider: Rider::new(timing.grid, RESTING_SPEED_MS),
        }
    }

    fn reset(&mut self) {
        self.main_ramp = Ramp::at(QUIETEST_MAIN_DB);
        self.key_ramp = Ramp::at(0.0);
        self.reset_riders();
    }

    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
        let has_floor = settings.floor_db > Id::Floor.parameter().range().0;
        self.amount.aim([settings.amount_percent / 100.0], steps);
        self.max_boost_db.aim([settings.max_boost_db], steps);
        self.target_db.aim([settings.target_db], steps);
        self.floor_db.aim([settings.floor_db], steps);
        self.riding.aim([(settings.speed_ms > 0.0).into()], steps);
        self.resting.aim(
            [f32::from(has_floor) * greater(1.0 - settings.speed_ms / RESTING_SPEED_MS, 0.0)],
            steps,
        );
        self.delay_cells = timing.early_cells();
        // On the way to instant, the riders keep their speed while they fade out.
        if settings.speed_ms > 0.0 {
            self.main_rider.aim(timing.grid, settings.speed_ms);
            self.key_rider.aim(timing.grid, settings.speed_ms);
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, _: S, levels: &Levels, _: &Peaks) -> Outcome {
        let count = levels.count;
        let main_db = each(|cell| greater(levels.main_db[cell], QUIETEST_MAIN_DB));
        let mut main_db = self.main_ramp.run(&main_db, count, self.delay_cells);
        let mut wanted_db = self.wanted_db(levels);
        self.ride_both(&mut wanted_db[..count], &mut main_db[..count]);
        let (amount, max_boost_db) = (self.amount.take(count), self.max_boost_db.take(count));
        Outcome {
            gain: each(|cell| {
                factor(gain_db(wanted_db[cell], main_db[cell], amount[cell], max_boost_db[cell]))
            }),
            ceiling_db: each(|cell| {
                amount[cell]
                    * (main_db[cell] + greater(wanted_db[cell] - main_db[cell], DEEPEST_CUT_DB))
            }),
            ceiling_slope: amount,
        }
    }
}

//! The gain laws: from levels to a gain, all in dB.

use super::glide::Glide;
use crate::Settings;
use crate::level::greater;

/// A main this quiet is a noise floor, and is never turned up. Lower lets hiss swell in the gaps;
/// higher refuses to lift quiet material.
const NOISE_FLOOR_DB: f32 = -80.0;
/// How fast the permitted boost grows above the floor. Steeper makes it flutter on a noise that
/// hovers there; gentler takes the full boost away from quiet sound.
const BOOST_PER_DB: f32 = 2.0;
/// Follow's deepest cut, for a silent key.
const DEEPEST_CUT_DB: f32 = -120.0;

/// The laws' settings at one moment.
#[derive(Debug, Clone, Copy)]
pub(super) struct Law {
    threshold_db: f32,
    /// `1 - 1 / ratio`.
    slope: f32,
    knee_db: f32,
    range_db: f32,
    amount: f32,
    max_boost_db: f32,
    pub target_db: f32,
}

/// A [`Law`] that follows the settings smoothly, one step to a cell.
#[derive(Debug)]
pub(super) struct GlidingLaw(Glide<7>);

impl GlidingLaw {
    pub const ZERO: Self = Self(Glide::ZERO);

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        let Settings { threshold_db, knee_db, range_db, max_boost_db, target_db, .. } = *settings;
        let (slope, amount) = (1.0 - 1.0 / settings.ratio, settings.amount_percent / 100.0);
        self.0
            .aim([threshold_db, slope, knee_db, range_db, amount, max_boost_db, target_db], steps);
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Law {
        let [threshold_db, slope, knee_db, range_db, amount, max_boost_db, target_db] =
            self.0.advance();
        Law { threshold_db, slope, knee_db, range_db, amount, max_boost_db, target_db }
    }
}

impl Law {
    /// Duck: how far to turn the main down.
    #[inline(always)]
    pub fn reduction_db(&self, key_db: f32) -> f32 {
        let over = key_db - self.threshold_db;
        let into_knee = over + 0.5 * self.knee_db;
        let softened = if into_knee > 0.0 && into_knee < self.knee_db {
            into_knee * into_knee / (2.0 * self.knee_db)
        } else {
            greater(over, 0.0)
        };
        (softened * self.slope).min(self.range_db)
    }

    /// Follow and Flatten: the gain that takes the main from `main_db` toward `wanted_db`.
    #[inline(always)]
    pub fn levelling_db(&self, main_db: f32, wanted_db: f32) -> f32 {
        let limit = self.max_boost_db.min(BOOST_PER_DB * greater(main_db - NOISE_FLOOR_DB, 0.0));
        (self.amount * greater(wanted_db - main_db, DEEPEST_CUT_DB)).min(limit)
    }
}

//! What Auto has found, for displays and for taking over by hand.

use super::lanes::{duck_auto_slope, duck_reduction_db};
use super::listen::Known;
use super::unmask;
use crate::{Effect, Id, Settings};

/// What an [`Engine`](crate::Engine) has found out about its key, whether or not Auto is on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Found {
    known: Known,
    /// The key gain that Unmask, with Auto off, lacks for Auto's balance with the main.
    lacking_db: f32,
}

impl Found {
    /// A key with peaks at `peak_db`, and silence between them.
    pub fn at(peak_db: f32) -> Self {
        Self { known: Known { peak_db, usual_db: peak_db, room_db: f32::MIN }, lacking_db: 0.0 }
    }

    /// It leaves out a hit that may be a stray one, so it changes slowly.
    pub(super) fn new(known: Known, lacking_db: f32) -> Option<Self> {
        let known = Known { peak_db: known.usual_db, ..known };
        known.has_peak().then_some(Self { known, lacking_db })
    }

    /// The level of the key's usual peaks, after its gain and filters.
    pub fn peak_db(&self) -> f32 {
        self.known.peak_db
    }

    /// The threshold that `settings` give this key.
    pub fn threshold_db(&self, settings: &Settings) -> f32 {
        if !settings.auto {
            return settings.threshold_db;
        }
        let knee_db = if settings.uses(Id::Knee) { settings.knee_db } else { unmask::KNEE_DB };
        self.known.threshold_db(settings.tail_db, knee_db)
    }

    /// Like [`Settings::steady_gain_db`], for the moments when this key is at `key_db`.
    pub fn gain_db(&self, settings: &Settings, key_db: f32, main_db: f32) -> f32 {
        let threshold_db = self.threshold_db(settings);
        let over_db = key_db - threshold_db;
        match settings.effect() {
            Effect::Duck if settings.auto => {
                let slope = duck_auto_slope(self.peak_db() - threshold_db, settings.range_db);
                -duck_reduction_db(over_db, settings.knee_db, slope, settings.range_db)
            }
            Effect::Unmask => {
                Settings { auto: false, threshold_db, ..*settings }.steady_gain_db(key_db, main_db)
            }
            _ => settings.steady_gain_db(key_db, main_db),
        }
    }

    /// `settings` with Auto off, and with the Threshold, Ratio and Key gain that come nearest to its
    /// sound. No ratio takes off more than a dB for each dB of the key, so where Range is over Tail
    /// the duck keeps its depth and lasts longer.
    pub fn by_hand(&self, settings: &Settings) -> Settings {
        let mut by_hand = Settings { auto: false, ..*settings };
        if !settings.uses(Id::Tail) {
            return by_hand;
        }
        let mut threshold_db = self.threshold_db(settings);
        if by_hand.uses(Id::Ratio) {
            let slope = duck_auto_slope(self.peak_db() - threshold_db, settings.range_db);
            by_hand.set(Id::Ratio, 1.0 / (1.0 - slope).max(0.0));
            let slope = 1.0 - 1.0 / by_hand.ratio;
            if by_hand.ratio == Id::Ratio.parameter().range().1 {
                threshold_db = self.peak_db() - settings.range_db / slope;
            }
        }
        // A threshold beyond its range is brought within it by the key's gain.
        let (lowest_db, highest_db) = Id::Threshold.parameter().range();
        let shift_db = self.lacking_db.max(lowest_db - threshold_db).min(highest_db - threshold_db);
        by_hand.set(Id::KeyGain, settings.key_gain_db + shift_db);
        by_hand.set(Id::Threshold, threshold_db + by_hand.key_gain_db - settings.key_gain_db);
        by_hand
    }
}

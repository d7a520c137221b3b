//! What settings that an older release saved mean today.

use super::Settings;
use super::band::{HIGHEST_HZ, NARROWEST};

impl Settings {
    /// The version of saved state and presets that these settings belong to.
    pub const VERSION: u32 = 6;

    /// Gives settings that were saved as `version` the values that keep their old sound. Those
    /// that it did not have must be at their defaults.
    pub fn migrate_from(&mut self, version: u32) {
        if version < 2 {
            // The attack was a quarter of the lookahead, or a millisecond with none.
            self.attack_ms = (self.lookahead.ms() / 4.0).max(1.0);
            // A high edge that crossed the low one stayed just above it.
            for (low_hz, high_hz) in [
                (self.band_low_hz, &mut self.band_high_hz),
                (self.key_highpass_hz, &mut self.key_lowpass_hz),
            ] {
                if *high_hz < HIGHEST_HZ && *high_hz < NARROWEST * low_hz {
                    *high_hz = (10.0 * NARROWEST * low_hz + 1.0).round() / 10.0;
                }
            }
        }
        if version < 3 && self.tail_db == Self::default().tail_db {
            self.tail_db = self.defaults().tail_db;
        }
    }
}

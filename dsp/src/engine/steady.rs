//! What settings do to steady sound, for displays.

use super::lanes::{duck_reduction_db, levelling_gain_db};
use super::shape::{JUDGED_AFTER_MS, steepened_hz};
use super::unmask::{CLEAN_MS, opening};
use crate::level::{db_to_gain, gain_to_db};
use crate::parts::Sinc;
use crate::settings::band_edges;
use crate::{Effect, Id, Settings, Trigger};

impl Settings {
    /// How long an [`Engine`](crate::Engine) takes to reach a changed value.
    pub const GLIDE_MS: f32 = crate::parts::GLIDE_MS;

    /// The gain that a steady key and main settle at, before the mix. In Unmask it is the deepest
    /// that any band can get. With Auto a steady key is its own peak, and gets the range, as
    /// Shape's deepest point does.
    pub fn steady_gain_db(&self, key_db: f32, main_db: f32) -> f32 {
        let over_db = key_db - self.threshold_db;
        let levelled = |wanted_db: f32| {
            levelling_gain_db(wanted_db, main_db, self.amount_percent / 100.0, self.max_boost_db)
        };
        match self.effect() {
            Effect::Duck | Effect::Unmask if self.auto => -self.range_db,
            Effect::Shape => -self.range_db,
            Effect::Unmask => -self.range_db * opening(over_db),
            Effect::Duck => {
                -duck_reduction_db(over_db, self.knee_db, 1.0 - 1.0 / self.ratio, self.range_db)
            }
            Effect::Follow if self.loudness => levelled(key_db + self.over_key_lu),
            Effect::Flatten if self.loudness => levelled(self.target_lufs),
            Effect::Follow => levelled(key_db),
            Effect::Flatten => levelled(self.target_db),
        }
    }

    /// How long after the key's onset the main is fully down, if the attack outlasts the lookahead.
    /// In Unmask that is of the lowest bands, whose attack is never short.
    pub fn late_ms(&self) -> Option<f32> {
        // An attack that all but fits is made to.
        Some(self.warning_ms()? - self.lookahead.ms()).filter(|&late_ms| late_ms >= 1.0)
    }

    /// The lookahead that the main needs to be down by an onset.
    pub(super) fn warning_ms(&self) -> Option<f32> {
        let is_judged = steepened_hz(self).is_some();
        match self.effect() {
            Effect::Duck => Some(self.attack_ms),
            Effect::Unmask => Some(self.attack_ms.max(CLEAN_MS)),
            Effect::Shape if self.trigger != Trigger::Beat => {
                let judging_ms = if is_judged { JUDGED_AFTER_MS } else { 0.0 };
                Some(self.attack_ms - self.offset_ms + judging_ms)
            }
            Effect::Follow | Effect::Flatten | Effect::Shape => None,
        }
    }

    /// What is heard of `gain` after the mix and the bypass.
    pub fn heard_gain(&self, gain: f32) -> f32 {
        if self.bypass { 1.0 } else { 1.0 + self.mix_percent / 100.0 * (gain - 1.0) }
    }

    /// What a duck of `gain_db` does at one frequency, given the band and the depths outside it.
    pub fn band_gain_db(&self, gain_db: f32, hz: f32, sample_rate: f32) -> f32 {
        let [below_db, above_db] = self.outside_shares().map(|share| share * gain_db);
        self.regions_gain_db([below_db, gain_db, above_db], hz, sample_rate)
    }

    /// The same for any gains below, inside and above the band.
    pub fn regions_gain_db(&self, gains_db: [f32; 3], hz: f32, sample_rate: f32) -> f32 {
        let Some(edges) = band_edges(self.band_low_hz, self.band_high_hz, sample_rate) else {
            return gains_db[1];
        };
        let [below, inside, above] = gains_db.map(db_to_gain);
        if self.linear_phase && self.uses(Id::LinearPhase) {
            let [low, high] =
                Sinc::pair(Some(edges), sample_rate, self.lookahead.samples(sample_rate))
                    .map(|sinc| sinc.gain(hz / sample_rate));
            return gain_to_db((above + (inside - above) * high + (below - inside) * low).abs());
        }
        let [low, high, at] = [edges[0], edges[1], hz.min(0.499 * sample_rate)]
            .map(|hz| f64::from(std::f32::consts::PI * hz / sample_rate).tan());
        // How far the frequency is from the band's middle, from the low side and from the high one.
        let [under, over] = [low * high / at, at].map(|side| side / (high - low));
        let size = |[below, inside, above]: [f64; 3]| {
            let edges = (2.0 * inside).sqrt() * (above.sqrt() * over - below.sqrt() * under);
            edges.hypot(inside - (over - under) * (above * over - below * under))
        };
        gain_to_db((size([below, inside, above].map(f64::from)) / size([1.0; 3])) as f32)
    }
}

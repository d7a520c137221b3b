//! How deep each band is cut.

use super::banded::STEP_CELLS;
use crate::Settings;
use crate::engine::Timing;
use crate::engine::decide::rider::Rider;
use crate::engine::listen::Known;
use crate::level::{decibels, greater, lesser};
use crate::parts::CoarseHold;
use crate::parts::auditory::{Spectrum, band_hz};
use crate::settings::band_edges;

/// A band is cut from where the key comes within this of the main, at no focus and at full. Further
/// down the key has no chance, and a cut only costs the main.
const CHANCE_DB: [f32; 2] = [-16.0, -2.0];
/// It is cut in full this much further up. Narrower makes the cut flutter.
const CHANCE_WIDTH_DB: f32 = 15.0;
/// The cut fades out again between these leads of the key over the main, where nothing covers the
/// key. Sooner leaves the key half hidden; later moves bells for nothing, which a loud bass would show.
const CLEAR_DB: [f32; 2] = [24.0, 36.0];
/// A band this far under the key's loudest is no part of it, at no focus and at full.
const FAINT_DB: [f32; 2] = [46.0, 16.0];
const FAINT_WIDTH_DB: f32 = 12.0;
/// The cut sets in over this much of the key's level, around the threshold.
pub(in crate::engine) const KNEE_DB: f32 = 12.0;
/// The threshold sees the key's peaks held this long after they have left the output, for the longest
/// period and for the lowest band to ring out.
const GATE_HOLD_MS: f32 = 60.0;
/// A send may have any level. So a key whose peaks are further than this from the main's is taken as
/// nearer, by up to `MOST_BALANCE_DB`. Less ignores the mix's own balance; more leaves a quiet key unheard.
const FAIR_BALANCE_DB: f32 = 4.0;
const MOST_BALANCE_DB: f32 = 30.0;
/// With Auto the key's peaks are always taken as this far over the main's, which at the usual focus is
/// just enough for the full cut.
const AUTO_LEAD_DB: f32 = 6.0;
/// How quickly that balance follows. Quicker takes a soft phrase for a quiet send.
const BALANCE_MS: f32 = 5000.0;

#[derive(Debug, Clone)]
pub(super) struct BandLaw {
    threshold_db: f32,
    /// With Auto.
    tail_db: Option<f32>,
    chance_db: f32,
    faint_db: f32,
    /// The range, as far as each band is inside Band from and Band to, and shares of it outside.
    ranges_db: Spectrum,
    gate: CoarseHold<1>,
    gate_steps: u32,
    key_rider: Rider,
    main_rider: Rider,
}

impl BandLaw {
    pub fn new(timing: Timing) -> Self {
        let rider = || Rider::new(timing.grid, BALANCE_MS / STEP_CELLS as f32);
        Self {
            threshold_db: 0.0,
            tail_db: None,
            chance_db: 0.0,
            faint_db: 0.0,
            ranges_db: [0.0; _],
            gate: CoarseHold::EMPTY,
            gate_steps: 0,
            key_rider: rider(),
            main_rider: rider(),
        }
    }

    pub fn reset(&mut self) {
        self.gate = CoarseHold::EMPTY;
        self.key_rider.reset();
        self.main_rider.reset();
    }

    /// Nothing glides here, since the attack's curves smooth whatever changes.
    pub fn aim(&mut self, settings: &Settings, timing: Timing) {
        let focused =
            |[none, full]: [f32; 2]| none + (full - none) * settings.focus_percent / 100.0;
        self.threshold_db = settings.threshold_db;
        self.tail_db = settings.auto.then_some(settings.tail_db);
        self.chance_db = focused(CHANCE_DB);
        self.faint_db = focused(FAINT_DB);
        self.gate_steps = ((timing.lookahead_cells + timing.grid.cells(GATE_HOLD_MS) as usize)
            / STEP_CELLS) as u32;
        let edges =
            band_edges(settings.band_low_hz, settings.band_high_hz, timing.grid.sample_rate);
        self.ranges_db = std::array::from_fn(|band| {
            let Some([low, high]) = edges else { return settings.range_db };
            let [from, to] = [-0.5, 0.5].map(|offset| band_hz(band as f32 + offset));
            // A band narrower than one of these gets all of the one that it lies in.
            let inside_db = settings.range_db * greater(to.min(high) - from.max(low), 0.0)
                / (to - from).min(high - low);
            let [below, above] = [low - from, to - high].map(|width| greater(width, 1e-9));
            let [below_share, above_share] = settings.outside_shares();
            let share = below_share + (above_share - below_share) * above / (below + above);
            inside_db + share * (settings.range_db - inside_db)
        });
    }

    /// The key gain that takes the balance as near to Auto's as it gets without.
    pub fn lacking_db(&self) -> f32 {
        let levels = self.main_rider.level_db().zip(self.key_rider.level_db());
        let lead_db = levels.map_or(FAIR_BALANCE_DB, |(main_db, key_db)| key_db - main_db);
        lead_db.clamp(FAIR_BALANCE_DB, FAIR_BALANCE_DB + MOST_BALANCE_DB) - lead_db
    }

    /// What is added to the key's levels before they are compared with the main's.
    #[inline(always)]
    fn balance_db(&mut self, key_db: f32, main_db: f32, known: Known) -> f32 {
        // With Auto a stray hit is not taken for a louder send.
        let is_auto = self.tail_db.is_some();
        let key_db = if is_auto { key_db - known.stray_db() } else { key_db };
        let gap_db = self.main_rider.step(main_db, main_db, main_db)
            - self.key_rider.step(key_db, key_db, key_db);
        if is_auto {
            return gap_db + AUTO_LEAD_DB;
        }
        (gap_db - gap_db.clamp(-FAIR_BALANCE_DB, FAIR_BALANCE_DB))
            .clamp(-MOST_BALANCE_DB, MOST_BALANCE_DB)
    }

    /// `key_crest` is of the whole key, a lookahead ahead of the output.
    #[inline(always)]
    pub fn cuts_db(
        &mut self,
        key_db: &Spectrum,
        main_db: &Spectrum,
        key_crest: f32,
        known: Known,
    ) -> Spectrum {
        let [whole_db] = self.gate.step([decibels(key_crest)], self.gate_steps);
        let found_db = self.tail_db.map(|tail_db| known.threshold_db(tail_db, KNEE_DB));
        let open = opening(whole_db - found_db.unwrap_or(self.threshold_db));
        if open == 0.0 {
            return [0.0; _];
        }
        let [loudest_db, loudest_main_db] =
            [key_db, main_db].map(|levels| levels.iter().copied().fold(f32::MIN, greater));
        let balance_db = self.balance_db(loudest_db, loudest_main_db, known);
        std::array::from_fn(|band| {
            let lead_db = key_db[band] + balance_db - main_db[band];
            let chance = share(lead_db - self.chance_db, CHANCE_WIDTH_DB);
            let covered = share(CLEAR_DB[1] - lead_db, CLEAR_DB[1] - CLEAR_DB[0]);
            let present = share(key_db[band] - loudest_db + self.faint_db, FAINT_WIDTH_DB);
            self.ranges_db[band] * open * chance * covered * present
        })
    }
}

/// How much of the range a key may use when it is `over_db` over the threshold.
#[inline(always)]
pub(in crate::engine) fn opening(over_db: f32) -> f32 {
    share(over_db + 0.5 * KNEE_DB, KNEE_DB)
}

#[inline(always)]
fn share(db: f32, width_db: f32) -> f32 {
    lesser(greater(db * (1.0 / width_db), 0.0), 1.0)
}

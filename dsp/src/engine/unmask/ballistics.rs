//! Attack, hold and release for all bands at once.

use super::banded::{STEP_CELLS, band_delay_cells};
use crate::Settings;
use crate::detector::Sight;
use crate::engine::Timing;
use crate::engine::decide::attack::{Attack, TAPS, still_to_come};
use crate::engine::decide::ballistics::approach;
use crate::level::{greater, lesser};
use crate::parts::auditory::{BANDS, Spectrum, band_hz};
use crate::parts::{CoarseHold, Ring};
use crate::simd::*;

/// No band's attack is shorter than this many of its cycles, or than `CLEAN_MS` if that is less. Fewer
/// clicks on a bass; more makes the middle bands late for a consonant.
const LEAST_CYCLES: f32 = 10.0;
pub(in crate::engine) const CLEAN_MS: f32 = 20.0;

/// The times that all lanes share.
#[derive(Debug, Clone)]
pub(super) struct Times {
    attacks: [Attack; BANDS],
    pub sight: Sight,
    /// Share of the wanted cut that one step of attack adds.
    fades: Spectrum,
    hold_steps: u32,
    /// Share of the way that is left after one step of release.
    remainder: f32,
    /// The share of a change that is still to come after each cell, and how long each vector's last.
    curves: Box<[Spectrum; TAPS]>,
    curve_cells: [usize; BANDS / VECTOR],
}

impl Times {
    pub fn new() -> Self {
        Self {
            attacks: [Attack::default(); _],
            sight: Sight { present: [0.0; _], newest: [0.0; _] },
            fades: [1.0; _],
            hold_steps: 0,
            remainder: 0.0,
            curves: Box::new([[0.0; _]; _]),
            curve_cells: [0; _],
        }
    }

    pub fn aim(&mut self, settings: &Settings, timing: Timing) {
        let grid = timing.grid;
        let steps = |cells: f32| cells / STEP_CELLS as f32;
        self.hold_steps = steps(grid.cells(settings.hold_ms)).round() as u32;
        self.remainder = 0.1f32.powf(1.0 / steps(grid.cells(settings.release_ms)));
        self.curve_cells = [0; _];
        for band in 0..BANDS {
            let least_ms = (1000.0 * LEAST_CYCLES / band_hz(band as f32)).min(CLEAN_MS);
            let attack = Attack::new(settings.attack_ms.max(least_ms), timing);
            let present = steps(timing.lookahead_cells as f32 - band_delay_cells(band, grid)) - 1.0;
            self.sight.present[band] = present.round().max(0.0);
            self.sight.newest[band] = (present - steps(attack.lead_cells as f32)).round().max(0.0);
            self.fades[band] = 1.0 / steps(attack.fade_cells as f32).max(1.0);
            self.curve_cells[band / VECTOR] =
                self.curve_cells[band / VECTOR].max(attack.down_cells);
            if std::mem::replace(&mut self.attacks[band], attack).down_cells != attack.down_cells {
                let cells = attack.down_cells as f32;
                for (cell, shares) in self.curves.iter_mut().enumerate() {
                    shares[band] =
                        still_to_come((cell + 1) as f32 / cells, cells / grid.cells(1.0));
                }
            }
        }
    }
}

/// Hold, release, and the straight part of a long attack.
#[derive(Debug, Clone)]
pub(super) struct Ballistics {
    hold: CoarseHold<BANDS>,
    cuts_db: Spectrum,
}

impl Ballistics {
    pub const AT_REST: Self = Self { hold: CoarseHold::EMPTY, cuts_db: [0.0; _] };

    #[inline(always)]
    pub fn step(&mut self, wanted_db: Spectrum, times: &Times) -> Spectrum {
        let held_db = self.hold.step(wanted_db, times.hold_steps);
        self.cuts_db = std::array::from_fn(|band| {
            approach(self.cuts_db[band], held_db[band], times.fades[band], times.remainder)
        });
        self.cuts_db
    }
}

/// Turns each change of the bells' gains into an S-curve, as `Rounding` does for one gain.
#[derive(Debug, Clone)]
pub(super) struct BandRounding {
    /// How far the result lags the input, in this cell and in each to come.
    lags: Ring<Spectrum>,
    cell: usize,
    latest: Spectrum,
    /// How many cells of `lags` may not be zero.
    live_cells: usize,
}

impl BandRounding {
    pub fn new() -> Self {
        Self { lags: Ring::new(TAPS, [0.0; _]), cell: 0, latest: [1.0; _], live_cells: 0 }
    }

    pub fn rests_at_unity(&self) -> bool {
        self.live_cells == 0 && self.latest == [1.0; _]
    }

    /// Sets out for `gains`.
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, simd: S, gains: Spectrum, times: &Times) {
        if gains == self.latest {
            return;
        }
        for (start, &cells) in (0..BANDS).step_by(VECTOR).zip(&times.curve_cells) {
            let change = load(simd, &gains, start) - load(simd, &self.latest, start);
            for (cell, shares) in times.curves.iter().take(cells).enumerate() {
                let lags = &mut self.lags[self.cell.wrapping_add(cell)];
                store(load(simd, lags, start) + change * load(simd, shares, start), lags, start);
            }
        }
        self.latest = gains;
        self.live_cells = TAPS;
    }

    /// The gains at the end of the coming cell.
    #[inline(always)]
    pub fn step(&mut self) -> Spectrum {
        /// Curves of two lengths can overshoot while the attack is being changed.
        const LEAST_GAIN: f32 = 1e-5;
        let lags = std::mem::replace(&mut self.lags[self.cell], [0.0; _]);
        self.cell = self.cell.wrapping_add(1);
        self.live_cells = self.live_cells.saturating_sub(1);
        std::array::from_fn(|band| lesser(greater(self.latest[band] - lags[band], LEAST_GAIN), 1.0))
    }

    pub fn reset(&mut self) {
        self.lags.fill([0.0; _]);
        self.latest = [1.0; _];
        self.live_cells = 0;
    }
}

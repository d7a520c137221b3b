//! Tells a kick from the rest, through the key's low-pass: its lows swell, and hold their own against its mids.

use std::f64::consts::TAU;

use super::rise::{FAINTEST, SPAN, Summary, bend};
use crate::batch::{BATCH, Batch, each};
use crate::detector::Grid;
use crate::level::{NEGLIGIBLE, factor, greater, lesser};
use crate::parts::{Biquad, History};
use crate::settings::band_edges;
use crate::simd::Simd;
use crate::{Settings, Trigger};

/// About how long a kick's lows take to come through the filters.
pub(in crate::engine) const JUDGED_AFTER_MS: f32 = 8.0;
/// A low-pass up to here is meant to pick out a kick, and is made three times as steep.
const HIGHEST_STEEPENED_HZ: f32 = 400.0;
/// The peak of the lows is held for half a cycle of the lowest. They rise against that peak at these times ago.
const HOLD_MS: f32 = 20.0;
const AGO_MS: [f32; 2] = [6.0, 26.0];
/// A rise of the lows alone. Less takes a bass line's notes for kicks; more misses a kick in a loud song.
const RISE_DB: f32 = 6.0;
/// After a rise higher up they need only swell by this, as they do when a kick cuts off the last.
const SWELL_DB: f32 = 3.0;
/// Lows that are further under their mids than this are a snare's. Less misses a kick that is played with one.
const UNDER_MIDS_DB: f32 = 10.0;
/// A kick is within the first of the recent ones, or within the second if its lows are over its mids. More lets
/// in toms and the bass; less misses soft kicks.
const UNDER_RECENT_DB: [f32; 2] = [6.0, 15.0];

/// The key's low-pass, if hits are judged through it.
pub(in crate::engine) fn steepened_hz(settings: &Settings) -> Option<f32> {
    let [_, high_hz] = band_edges(settings.key_highpass_hz, settings.key_lowpass_hz, f32::MAX)?;
    (settings.trigger == Trigger::Hit && high_hz <= HIGHEST_STEEPENED_HZ).then_some(high_hz)
}

/// What an onset has come to.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Body {
    /// The highest of its lows while they swell, and of its mids.
    pub lows: f32,
    pub mids: f32,
    /// The least that the peak of the lows has been.
    pub dip: f32,
}

impl Body {
    /// Lows that do not swell still count if as much is surely `new`, as when a long 808 starts again.
    pub fn hear(&mut self, lows: Lows, mids: f32, new: f32) {
        self.dip = lesser(self.dip, lows.peak);
        self.mids = greater(self.mids, mids.abs());
        if lows.size > factor(SWELL_DB) * self.dip || new > lows.size {
            self.lows = greater(self.lows, lows.size);
        }
    }

    /// The factor by which it is more than a kick must be, after hits of the `recent` level.
    pub fn excess(self, recent: f32) -> f32 {
        let [loud, soft] = UNDER_RECENT_DB.map(|under_db| factor(under_db) * self.lows / recent);
        let over_mids = self.lows / self.mids;
        (factor(UNDER_MIDS_DB) * over_mids).min(loud.max(soft.min(over_mids)))
    }
}

/// The filtered key's lows in one cell.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Lows {
    size: f32,
    /// Their peak now, and before the present.
    peak: f32,
    pub before: f32,
}

impl Lows {
    pub fn are_rising(self) -> bool {
        self.size > greater(FAINTEST, factor(RISE_DB) * self.before)
    }
}

/// Takes the filtered key apart into lows and mids.
#[derive(Debug, Clone)]
pub(super) struct Split {
    grid: Grid,
    filters: [Biquad; 2],
    last_two: [f32; 2],
    /// The second difference times this turns the low-pass into a high-pass.
    undoing: f32,
    sizes: History<SPAN>,
    peaks: History<SPAN>,
}

impl Split {
    pub fn new(grid: Grid) -> Self {
        let (filters, silence) = ([Biquad::low_pass(0.1); 2], History::filled_with(0.0));
        Self { grid, filters, last_two: [0.0; 2], undoing: 0.0, sizes: silence, peaks: silence }
    }

    pub fn reset(&mut self) {
        *self = Self { filters: self.filters, undoing: self.undoing, ..Self::new(self.grid) };
        self.filters.iter_mut().for_each(Biquad::reset);
    }

    pub fn tune(&mut self, hz: f32) {
        let share = f64::from(hz / self.grid.cells(1000.0)).min(0.4);
        self.filters.iter_mut().for_each(|filter| filter.retune(Biquad::low_pass(share)));
        self.undoing = (TAU * share).powi(-2) as f32;
    }

    /// Gives the `cells` of a batch their mids, and returns their lows.
    #[inline(always)]
    pub fn listen<S: Simd>(&mut self, simd: S, cells: &mut [Summary]) -> [Lows; BATCH] {
        let [mut first, mut second] = self.filters;
        let mut sizes: Batch = [0.0; _];
        for (size, cell) in sizes.iter_mut().zip(&mut *cells) {
            // The offset keeps a long silence out of the denormals.
            *size = second.step(first.step(f64::from(cell.low + NEGLIGIBLE))).abs() as f32;
            cell.mids = self.undoing * bend(&mut self.last_two, cell.low);
        }
        self.filters = [first, second];
        self.sizes.push(&sizes, cells.len());
        let peaks = self.sizes.greatest(simd, 0..self.grid.cells(HOLD_MS) as usize + 1);
        self.peaks.push(&peaks, cells.len());
        let [near, far] = AGO_MS.map(|ms| self.grid.cells(ms) as usize);
        let (near, far) = (self.peaks.aged(near), self.peaks.aged(far));
        each(|cell| Lows {
            size: sizes[cell],
            peak: peaks[cell],
            before: greater(near[cell], far[cell]),
        })
    }
}

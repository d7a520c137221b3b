//! Tells a kick from the rest, through the key's low-pass: its lows swell, and hold their own against its mids.

use std::f64::consts::TAU;

use super::rise::bend;
use crate::detector::Grid;
use crate::level::{NEGLIGIBLE, factor, greater, lesser};
use crate::parts::{Biquad, PeakHold, Ring};
use crate::settings::band_edges;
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
    pub fn hear(&mut self, split: &Split, new: f32) {
        self.dip = lesser(self.dip, split.peak(0.0));
        self.mids = greater(self.mids, split.mids.abs());
        if split.lows > factor(SWELL_DB) * self.dip || new > split.lows {
            self.lows = greater(self.lows, split.lows);
        }
    }

    /// The factor by which it is more than a kick must be, after hits of the `recent` level.
    pub fn excess(self, recent: f32) -> f32 {
        let [loud, soft] = UNDER_RECENT_DB.map(|under_db| factor(under_db) * self.lows / recent);
        let over_mids = self.lows / self.mids;
        (factor(UNDER_MIDS_DB) * over_mids).min(loud.max(soft.min(over_mids)))
    }
}

/// Takes the filtered key apart, cell by cell.
#[derive(Debug)]
pub(super) struct Split {
    grid: Grid,
    filters: [Biquad; 2],
    last_two: [f32; 2],
    /// The second difference times this turns the low-pass into a high-pass.
    undoing: f32,
    hold: PeakHold,
    /// What that has given, by the count of cells.
    peaks: Ring<f32>,
    count: usize,
    /// In the newest cell: the size of the lows, and the wave above them up to about 1 kHz.
    lows: f32,
    pub mids: f32,
}

impl Split {
    pub fn new(grid: Grid) -> Self {
        let room = grid.cells(AGO_MS[1]) as usize + 1;
        let (hold, peaks, filters) =
            (PeakHold::new(room), Ring::new(room, 0.0), [Biquad::low_pass(0.1); 2]);
        Self {
            grid,
            filters,
            last_two: [0.0; 2],
            undoing: 0.0,
            hold,
            peaks,
            count: 0,
            lows: 0.0,
            mids: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
        self.last_two = [0.0; 2];
        self.hold.reset();
        self.peaks.fill(0.0);
    }

    pub fn tune(&mut self, hz: f32) {
        let share = f64::from(hz / self.grid.cells(1000.0)).min(0.4);
        self.filters.iter_mut().for_each(|filter| filter.retune(Biquad::low_pass(share)));
        self.undoing = (TAU * share).powi(-2) as f32;
    }

    fn peak(&self, ms_ago: f32) -> f32 {
        self.peaks[self.count.wrapping_sub(self.grid.cells(ms_ago) as usize)]
    }

    /// The peak of the lows before the present.
    pub fn before(&self) -> f32 {
        greater(self.peak(AGO_MS[0]), self.peak(AGO_MS[1]))
    }

    /// Takes the mean of a cell. Returns whether the lows are rising, to over `least`.
    pub fn step(&mut self, mean: f32, least: f32) -> bool {
        let [first, second] = &mut self.filters;
        // The offset keeps a long silence out of the denormals.
        self.lows = second.step(first.step(f64::from(mean + NEGLIGIBLE))).abs() as f32;
        self.mids = self.undoing * bend(&mut self.last_two, mean);
        self.count = self.count.wrapping_add(1);
        self.peaks[self.count] = self.hold.step(self.lows, self.grid.cells(HOLD_MS) as u32);
        self.lows > greater(least, factor(RISE_DB) * self.before())
    }
}

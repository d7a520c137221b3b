//! What is new in the key since a rise.

use super::rise::Summary;
use super::tail::Tail;
use crate::detector::Grid;
use crate::level::{greater, peak};

/// It is measured for this long, which at the finest grid is under the second.
const MEASURED_MS: f32 = 41.5;
const MOST_CELLS: usize = 128;
/// By an onset's end, the prediction of the tail may be off by this share of the tail. Less takes a
/// hi-hat over a kick's tail for a hit; more misses a soft kick there.
const DOUBT: f32 = 0.35;
/// A sound starts where it first reaches this share of its peak.
const START: f32 = 0.1;

#[derive(Debug, Clone)]
pub(super) struct Onset {
    grid: Grid,
    /// Its first cell's place in the input. At the very start of that it has wrapped.
    position: u64,
    /// So far, and of those the ones that have been measured.
    pub cells: usize,
    measured: usize,
    tail: Tail,
    /// The highest of the tail, and of what stood out of its wave.
    tail_peak: f32,
    tail_high: f32,
    /// For each cell: the mids, and the size of all that is new.
    mids: [f32; MOST_CELLS],
    sizes: [f32; MOST_CELLS],
    /// The highest that is surely new.
    pub level: f32,
}

impl Onset {
    /// `before` is oldest first.
    pub fn new(position: u64, before: &[Summary], grid: Grid) -> Self {
        let mut wave = [0.0; super::tail::MOST_CELLS];
        wave.iter_mut().zip(before).for_each(|(place, heard)| *place = heard.low);
        Self {
            grid,
            position,
            cells: 0,
            measured: 0,
            tail: Tail::after(&wave[..before.len()]),
            tail_peak: before[before.len() / 2..].iter().map(|heard| heard.peak).fold(0.0, greater),
            tail_high: before.iter().map(|heard| heard.high()).fold(0.0, greater),
            mids: [0.0; _],
            sizes: [0.0; _],
            level: 0.0,
        }
    }

    pub fn push(&mut self, heard: Summary) {
        let share = self.cells as f32 / self.grid.cells(MEASURED_MS).round();
        self.cells += 1;
        if share > 1.0 {
            return;
        }
        let expected = self.tail.advance();
        // A tail that is cut off departs from its prediction too, but only toward silence.
        let new = heard.low - heard.low.clamp(expected.min(0.0), expected.max(0.0));
        let high = heard.peak - greater(heard.low.abs(), expected.abs());
        let size = new.abs() + greater(high - self.tail_high, 0.0);
        self.mids[self.measured] = heard.mids;
        self.sizes[self.measured] = size;
        self.measured += 1;
        self.level = greater(self.level, size - DOUBT * share * self.tail_peak);
    }

    pub fn mids(&self) -> &[f32] {
        &self.mids[..self.measured]
    }

    pub fn peak(&self) -> f32 {
        peak(&self.sizes[..self.measured])
    }

    /// Where in the input the sound starts.
    pub fn start(&self) -> u64 {
        let least = START * self.peak();
        let cell = self.sizes[..self.measured].iter().position(|&size| size >= least).unwrap_or(0);
        let start = self.position.wrapping_add((cell * self.grid.cell_samples) as u64);
        start.cast_signed().max(0).cast_unsigned()
    }
}

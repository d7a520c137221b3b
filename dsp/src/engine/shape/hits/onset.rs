//! What is new in the key since a rise.

use super::rise::Summary;
use super::tail::Tail;
use crate::level::{greater, peak};
use crate::parts::Biquad;

/// The longest onset at the finest grid, in cells.
pub(super) const MOST_CELLS: usize = 128;
/// By an onset's end, the prediction of the tail may be off by this share of the tail. Less takes a
/// hi-hat over a kick's tail for a hit; more misses a soft kick there.
const DOUBT: f32 = 0.35;
/// A sound starts where it first reaches this share of its peak.
const START: f32 = 0.1;

#[derive(Debug)]
pub(super) struct Onset {
    /// Its first cell's place in the input.
    pub position: u64,
    pub cells: usize,
    tail: Tail,
    /// The highest of the tail, and of what stood out of its wave.
    pub tail_peak: f32,
    tail_high: f32,
    /// Makes the key's low-pass steeper.
    filters: Option<[Biquad; 2]>,
    /// For each cell: the new wave, and the size of all that is new.
    wave: [f32; MOST_CELLS],
    sizes: [f32; MOST_CELLS],
    /// The highest that is surely new, through those filters: so far, and in the body alone.
    pub level: f32,
    pub body_level: f32,
}

impl Onset {
    /// `before` is oldest first.
    pub fn new(position: u64, before: &[Summary], filter: Option<Biquad>) -> Self {
        let mut wave = [0.0; super::tail::MOST_CELLS];
        wave.iter_mut().zip(before).for_each(|(place, heard)| *place = heard.low);
        Self {
            position,
            cells: 0,
            tail: Tail::after(&wave[..before.len()]),
            tail_peak: before[before.len() / 2..].iter().map(|heard| heard.peak).fold(0.0, greater),
            tail_high: before.iter().map(|heard| heard.high()).fold(0.0, greater),
            filters: filter.map(|filter| [filter; 2]),
            wave: [0.0; _],
            sizes: [0.0; _],
            level: 0.0,
            body_level: 0.0,
        }
    }

    /// Takes a cell that is `share` of the way to the onset's end.
    #[inline(always)]
    pub fn push(&mut self, heard: Summary, share: f32, is_body: bool) {
        let expected = self.tail.advance();
        // A tail that is cut off departs from its prediction too, but only toward silence.
        let new = heard.low - heard.low.clamp(expected.min(0.0), expected.max(0.0));
        let high = heard.peak - greater(heard.low.abs(), expected.abs());
        let size = new.abs() + greater(high - self.tail_high, 0.0);
        self.wave[self.cells] = heard.low - expected;
        self.sizes[self.cells] = size;
        self.cells += 1;
        let passed = match &mut self.filters {
            Some([first, second]) => second.step(first.step(new.into())).abs() as f32,
            None => size,
        };
        let level = passed - DOUBT * share * self.tail_peak;
        self.level = greater(self.level, level);
        if is_body {
            self.body_level = greater(self.body_level, level);
        }
    }

    pub fn wave(&self) -> &[f32] {
        &self.wave[..self.cells]
    }

    pub fn peak(&self) -> f32 {
        peak(&self.sizes[..self.cells])
    }

    /// The cell in which the sound starts.
    pub fn first_cell(&self) -> usize {
        let least = START * self.peak();
        self.sizes[..self.cells].iter().position(|&size| size >= least).unwrap_or(0)
    }
}

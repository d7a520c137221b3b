//! The recent past of a cell-rate signal.

use std::ops::Range;

use crate::batch::{BATCH, Batch};
use crate::simd::*;

/// The values are moved back once in this many spans.
const SPANS: usize = 4;

/// The last batch, and the `SPAN` values before it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct History<const SPAN: usize> {
    /// Oldest first.
    values: [[f32; SPAN]; SPANS],
    /// Where the last batch starts and ends.
    start: usize,
    end: usize,
}

impl<const SPAN: usize> History<SPAN> {
    pub fn filled_with(value: f32) -> Self {
        Self { values: [[value; _]; _], start: SPAN, end: SPAN }
    }

    #[inline(always)]
    pub fn push(&mut self, batch: &Batch, count: usize) {
        let values = self.values.as_flattened_mut();
        if self.end + BATCH > values.len() {
            values.copy_within(self.end - SPAN..self.end, 0);
            self.end = SPAN;
        }
        self.start = self.end;
        self.end += count;
        values[self.start..][..BATCH].copy_from_slice(batch);
    }

    /// For each cell of the last batch, the value that came `age` cells before it.
    #[inline(always)]
    pub fn aged(&self, age: usize) -> Batch {
        let mut batch = [0.0; _];
        batch.copy_from_slice(&self.values.as_flattened()[self.start - age..][..BATCH]);
        batch
    }

    /// For each cell, the greatest of the values of these ages.
    #[inline(always)]
    pub fn greatest<S: Simd>(&self, simd: S, ages: Range<usize>) -> Batch {
        let values =
            &self.values.as_flattened()[self.start + 1 - ages.end..][..ages.len() + BATCH - 1];
        let mut most = f32x16::splat(simd, f32::MIN);
        // Four at a time, since the loop itself would be most of the work.
        let fours = ages.len() / 4 * 4;
        for start in (0..fours).step_by(4) {
            for window in values[start..][..BATCH + 3].array_windows() {
                most = most.max(f32x16::load_array_ref(simd, window));
            }
        }
        for window in values[fours..].array_windows() {
            most = most.max(f32x16::load_array_ref(simd, window));
        }
        most.to_array()
    }
}

//! The recent past of a cell-rate signal.

use std::ops::Range;

use crate::level::{greater, peak};
use crate::simd::*;

/// The last `SPAN` values, newest first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct History<const SPAN: usize> {
    /// Each value is written twice, `SPAN` apart, so that any window is one slice.
    ring: [[f32; SPAN]; 2],
    newest: usize,
}

impl<const SPAN: usize> History<SPAN> {
    pub fn filled_with(value: f32) -> Self {
        Self { ring: [[value; SPAN]; 2], newest: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, value: f32) {
        self.newest = self.newest.checked_sub(1).unwrap_or(SPAN - 1);
        self.ring.iter_mut().for_each(|half| half[self.newest] = value);
    }

    /// The greatest of the values of these ages, none of which is negative.
    #[inline(always)]
    pub fn greatest<S: Simd>(&self, simd: S, ages: Range<usize>) -> f32 {
        // The newest has only just been written, and a wide load would have to wait for that.
        let [newest, values @ ..] = &self.recent()[ages] else { return 0.0 };
        let Some(last) = values.len().checked_sub(LANES) else {
            return greater(peak(values), *newest);
        };
        let (mut most, mut start) = (load(simd, values, last), 0);
        while start < last {
            most = most.max(load(simd, values, start));
            start += LANES;
        }
        greater(most.reduce_max(), *newest)
    }

    #[inline(always)]
    pub fn recent(&self) -> &[f32] {
        &self.ring.as_flattened()[self.newest..self.newest + SPAN]
    }
}

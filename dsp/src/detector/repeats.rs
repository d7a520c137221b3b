//! The peaks of the correlations of a run of hops.

use super::correlator::{Correlator, GROUP, MOST_LAGS};
use super::hops::MOST_HOPS;
use crate::batch::each;
use crate::geometry::summit;
use crate::level::greater;
use crate::simd::*;

/// A peak lower than this cannot interpolate to anything that counts as a repeat.
const FAINTEST: f32 = 0.4;
/// The peaks that are measured together.
const LANES: usize = 4;

/// A lag at which the signal resembles itself.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Repeat {
    /// In decimated samples.
    pub lag: f32,
    /// Zero for an exact repeat at any gain, one for no resemblance.
    pub difference: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Repeats {
    /// Those of each hop in turn, shortest lag first.
    repeats: Vec<Repeat>,
    /// The correlation before, at and after each.
    arounds: [Vec<f32>; 3],
    /// Where those of each hop start, and where the last hop's end.
    starts: [usize; MOST_HOPS + 1],
}

impl Repeats {
    /// It has room for this many `lags` in all.
    pub fn new(lags: usize) -> Self {
        // No two neighbours are both peaks.
        let most = (lags / 2).next_multiple_of(LANES);
        Self {
            repeats: vec![Repeat::default(); most],
            arounds: std::array::from_fn(|_| vec![1.0; most]),
            starts: [0; _],
        }
    }

    /// Finds those of the `wanted` among the `hops` that `correlator` has just taken.
    #[inline(always)]
    pub fn find<S: Simd, const HOP: usize>(
        &mut self,
        simd: S,
        correlator: &Correlator<HOP>,
        hops: usize,
        wanted: [bool; MOST_HOPS],
    ) {
        let mut all_peaks = [0; MOST_HOPS];
        for hop in (0..hops).filter(|&hop| wanted[hop]) {
            all_peaks[hop] = peaks(simd, correlator.correlation(hop));
        }
        let mut count = 0;
        for (hop, &(mut peaks)) in all_peaks[..hops].iter().enumerate() {
            let correlation = correlator.correlation(hop);
            while peaks != 0 {
                let before = peaks.trailing_zeros() as usize;
                peaks &= peaks - 1;
                for (row, &value) in self.arounds.iter_mut().zip(&correlation[before..before + 3]) {
                    row[count] = value;
                }
                self.repeats[count].lag = (before as i32 + 1) as f32;
                count += 1;
            }
            self.starts[hop + 1] = count;
        }
        for start in (0..count).step_by(LANES) {
            self.interpolate(start);
        }
    }

    /// Moves [`LANES`] of them to their summits.
    #[inline(always)]
    fn interpolate(&mut self, start: usize) {
        let [lefts, middles, rights] = &self.arounds;
        let (lefts, middles, rights) =
            (&lefts[start..][..LANES], &middles[start..][..LANES], &rights[start..][..LANES]);
        let summits: [(f64, f64); LANES] = each(
            #[inline(always)]
            |index| summit([lefts[index].into(), middles[index].into(), rights[index].into()]),
        );
        for (repeat, (offset, height)) in self.repeats[start..][..LANES].iter_mut().zip(summits) {
            repeat.lag += offset as f32;
            repeat.difference = greater(1.0 - height as f32, 0.0);
        }
    }

    /// Those of one hop.
    #[inline(always)]
    pub fn of(&self, hop: usize) -> &[Repeat] {
        &self.repeats[self.starts[hop]..self.starts[hop + 1]]
    }
}

/// A bit for each lag from 1 on, which is set at a peak after the first zero. Peaks are few, so all lags
/// are searched with no branch.
#[inline(always)]
fn peaks<S: Simd>(simd: S, correlation: &[f32]) -> u128 {
    let lags = correlation.len() - VECTOR;
    let (mut start, mut crossings) = (0, 0);
    while crossings == 0 {
        if start >= lags {
            return 0;
        }
        crossings =
            f32x16::from_slice(simd, &correlation[start..][..GROUP]).simd_le(0.0).to_bitmask();
        start += GROUP;
    }
    let first = start - GROUP + crossings.trailing_zeros() as usize;
    let mut rises = 0u128;
    for start in (0..lags).step_by(GROUP).rev() {
        let around = &correlation[start..][..GROUP + 1];
        let (before, at) =
            (f32x16::from_slice(simd, &around[..GROUP]), f32x16::from_slice(simd, &around[1..]));
        rises = rises << GROUP | u128::from(at.simd_ge(before.max(FAINTEST)).to_bitmask());
    }
    // Keeps what is from the first crossing on, and has a lag on either side.
    rises & !(rises >> 1) & (u128::MAX << first) & (u128::MAX >> (MOST_LAGS + 2 - lags))
}

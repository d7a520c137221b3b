//! A running normalised autocorrelation.

use crate::geometry::summit;
use crate::simd::*;

/// Lags come in groups of two vectors.
const GROUP: usize = 2 * VECTOR;
/// The longest period at the finest grid fits in these.
const MOST_LAGS: usize = u128::BITS as usize;
const SPARE_HOPS: usize = 12;
/// Sums below this are cleared before they can decay into denormals. Input is scaled to about 1.
const NEGLIGIBLE: f32 = 1e-18;
/// A peak lower than this cannot interpolate to anything that counts as a repeat.
const FAINTEST: f32 = 0.4;

/// A lag at which the signal resembles itself.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Repeat {
    /// In decimated samples.
    pub lag: f32,
    /// Zero for an exact repeat at any gain, one for no resemblance.
    pub difference: f32,
}

/// Correlates a signal with its past, forgetting exponentially. The work is the same for every
/// hop, and at these few lags is less than an FFT's.
#[derive(Debug)]
pub(crate) struct Correlator {
    /// From `newest` on and newest first: one hop, then one sample per lag. There is room for more
    /// hops before it, so that it seldom has to be moved.
    history: Vec<f32>,
    newest: usize,
    /// Root of the running energy at each sample of `history`.
    norms: Vec<f32>,
    /// Running sum of products, by lag.
    products: Vec<f32>,
    /// `products`, normalised to -1..1, and then a vector of zeros.
    correlation: Vec<f32>,
    /// What is left of a product after 0, 1, ... `hop` samples.
    fade: Vec<f32>,
    energy: f32,
    /// Room for the answer of `repeats`.
    repeats: Vec<Repeat>,
}

impl Correlator {
    pub fn new(hop: usize, longest_lag: f32, memory_samples: f32) -> Self {
        let lags = (longest_lag as usize + 2).next_multiple_of(GROUP).min(MOST_LAGS);
        Self {
            history: vec![0.0; SPARE_HOPS * hop + lags],
            newest: SPARE_HOPS * hop,
            norms: vec![0.0; SPARE_HOPS * hop + lags],
            products: vec![0.0; lags],
            correlation: vec![0.0; lags + VECTOR],
            fade: (0..=hop).map(|age| (-(age as f32) / memory_samples).exp()).collect(),
            energy: 0.0,
            repeats: Vec::with_capacity(lags),
        }
    }

    pub fn reset(&mut self) {
        for buffer in [&mut self.history, &mut self.norms, &mut self.products] {
            buffer.fill(0.0);
        }
        self.energy = 0.0;
    }

    /// Takes one hop of samples, whole vectors of them, oldest first.
    #[inline(always)]
    pub fn push<S: Simd, const HOP: usize>(&mut self, simd: S, samples: &[f32; HOP]) {
        let lags = self.products.len();
        if self.newest < HOP {
            self.history.copy_within(..lags, SPARE_HOPS * HOP);
            self.norms.copy_within(..lags, SPARE_HOPS * HOP);
            self.newest = SPARE_HOPS * HOP;
        }
        self.newest -= HOP;
        let (history, norms) =
            (&mut self.history[self.newest..][..HOP], &mut self.norms[self.newest..][..HOP]);
        let mut weighted = [0.0; HOP];
        for start in (0..HOP).step_by(VECTOR) {
            let newest = above(load(simd, samples, HOP - VECTOR - start).reverse(), 1e-7);
            store(newest, history, start);
            store(newest * load(simd, &self.fade, start), &mut weighted, start);
        }
        // Two samples at a step, so that each step waits for half as many before it.
        let (fade, fade_twice) = (self.fade[1], self.fade[2]);
        let pairs = norms.as_chunks_mut().0.iter_mut().zip(history.as_chunks().0);
        let mut energy = self.energy;
        for (energies, [newer, older]) in pairs.rev() {
            let between = energy * fade + older * older;
            energy = energy * fade_twice + (older * older * fade + newer * newer);
            *energies = [energy, between];
        }
        norms.iter_mut().for_each(|norm| *norm = norm.sqrt());
        self.energy = energy;
        if self.energy < NEGLIGIBLE {
            self.energy = 0.0;
        }

        // Six sums at once fill the registers.
        let mut start = 0;
        while start + 6 * VECTOR <= lags {
            start = self.add_products::<S, 6, HOP>(simd, start, &weighted);
        }
        while start < lags {
            start = self.add_products::<S, 2, HOP>(simd, start, &weighted);
        }
    }

    /// Fades the sums of some lags from `start` on, and adds a hop to them. Returns where they end.
    #[inline(always)]
    fn add_products<S: Simd, const VECTORS: usize, const HOP: usize>(
        &mut self,
        simd: S,
        start: usize,
        weighted: &[f32; HOP],
    ) -> usize {
        let products = &mut self.products[start..][..VECTORS * VECTOR];
        let past = &self.history[self.newest + start..][..HOP + VECTORS * VECTOR];
        let mut sums = [f32x8::splat(simd, self.fade[HOP]); VECTORS];
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum *= load(simd, products, index * VECTOR);
        }
        for (age, &weighted) in weighted.iter().enumerate() {
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += load(simd, past, age + index * VECTOR) * weighted;
            }
        }
        for (index, &sum) in sums.iter().enumerate() {
            store(above(sum, NEGLIGIBLE), products, index * VECTOR);
        }
        start + VECTORS * VECTOR
    }

    /// Root mean square of the remembered input.
    pub fn level(&self) -> f32 {
        (self.energy * (1.0 - self.fade[1])).sqrt()
    }

    /// The peaks of the correlation after its first zero, shortest lag first.
    #[inline(always)]
    pub fn repeats<S: Simd>(&mut self, simd: S) -> &[Repeat] {
        let norms = &self.norms[self.newest..];
        let now = norms[0];
        let sums = self.products.as_chunks().0.iter().zip(norms.as_chunks().0);
        for (out, (products, then)) in self.correlation.as_chunks_mut().0.iter_mut().zip(sums) {
            (f32x8::load_array_ref(simd, products)
                / (f32x8::load_array_ref(simd, then) * now + NEGLIGIBLE))
                .store_array(out);
        }
        // Peaks are few, so all lags are searched with no branch, and give a bit each from lag 1 on.
        let (mut peaks, mut crossings) = (0u128, 0u128);
        for start in (0..self.products.len()).step_by(GROUP).rev() {
            let around = &self.correlation[start..][..GROUP + 2];
            let (mut new_peaks, mut new_crossings) = (0, 0);
            for place in [0, VECTOR] {
                let (left, middle, right) = (
                    load(simd, around, place),
                    load(simd, around, place + 1),
                    load(simd, around, place + 2),
                );
                new_peaks |= (middle.simd_ge(left.max(FAINTEST)) & middle.simd_gt(right))
                    .to_bitmask()
                    << place;
                new_crossings |= left.simd_le(0.0).to_bitmask() << place;
            }
            peaks = peaks << GROUP | u128::from(new_peaks);
            crossings = crossings << GROUP | u128::from(new_crossings);
        }
        // Keeps what is from the first crossing on, and has a lag on either side.
        peaks &= (crossings | crossings.wrapping_neg())
            & (u128::MAX >> (MOST_LAGS + 2 - self.products.len()));
        self.repeats.clear();
        while peaks != 0 {
            let before = peaks.trailing_zeros() as usize;
            peaks &= peaks - 1;
            let around = &self.correlation[before..before + 3];
            let (offset, height) = summit([around[0], around[1], around[2]].map(f64::from));
            self.repeats.push(Repeat {
                lag: (before + 1) as f32 + offset as f32,
                difference: (1.0 - height as f32).max(0.0),
            });
        }
        &self.repeats
    }
}

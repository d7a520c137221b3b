//! A running normalised autocorrelation.

use super::fade::Fade;
use super::hops::MOST_HOPS;
use crate::simd::*;

/// Lags come in groups of two vectors.
pub(super) const GROUP: usize = 2 * VECTOR;
/// The longest period at the finest grid fits in these.
pub(super) const MOST_LAGS: usize = u128::BITS as usize;
/// An energy below this is cleared before it can decay into a denormal. Input is scaled to about 1.
const NEGLIGIBLE: f32 = 1e-18;
/// Taken from each sum in every hop, for the same reason. Silence then correlates just under zero.
const LEAK: f32 = 1e-24;

/// Correlates a signal with its past after every `HOP` samples, forgetting exponentially. The work is
/// the same for every hop, and at these few lags is less than an FFT's.
#[derive(Debug, Clone)]
pub(super) struct Correlator<const HOP: usize> {
    /// From `newest` on and newest first: the hops of the last run, then one sample per lag. There is
    /// room for more hops before it, so that it seldom has to be moved.
    history: Vec<f32>,
    newest: usize,
    /// One over the root of the running energy at each sample of `history`.
    scales: Vec<f32>,
    /// Running sum of products, by lag.
    products: Vec<f32>,
    /// What is left of a product after 0, 1, ... samples, and after a whole hop.
    weights: [f32; HOP],
    hop_weight: f32,
    fade: Fade,
    energy: f32,
    /// For each hop of the last run: its samples times `weights`, and the energy after it.
    weighted: [[f32; HOP]; MOST_HOPS],
    energies: [f32; MOST_HOPS],
    /// And `products`, normalised to -1..1, then a vector of zeros.
    correlations: Vec<f32>,
}

impl<const HOP: usize> Correlator<HOP> {
    /// It has room for runs of `most_hops`.
    pub fn new(longest_lag: f32, memory_samples: f32, most_hops: usize) -> Self {
        let spare = 2 * most_hops.max(2) * HOP;
        let lags = (longest_lag as usize + 2).next_multiple_of(GROUP).min(MOST_LAGS);
        let weight = |age: usize| (-(age as f32) / memory_samples).exp();
        Self {
            history: vec![0.0; spare + lags],
            newest: spare,
            scales: vec![0.0; spare + lags],
            products: vec![0.0; lags],
            weights: std::array::from_fn(weight),
            hop_weight: weight(HOP),
            fade: Fade::new(memory_samples),
            energy: 0.0,
            weighted: [[0.0; _]; _],
            energies: [0.0; _],
            correlations: vec![0.0; most_hops * (lags + VECTOR)],
        }
    }

    pub fn lags(&self) -> usize {
        self.products.len()
    }

    pub fn reset(&mut self) {
        for buffer in [&mut self.history, &mut self.scales, &mut self.products] {
            buffer.fill(0.0);
        }
        self.energy = 0.0;
    }

    /// Takes a run of hops of samples, oldest first.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, hops: &[[f32; HOP]]) {
        let lags = self.products.len();
        if self.newest < hops.len() * HOP {
            let (kept, spare) = (self.newest..self.newest + lags, self.history.len() - lags);
            self.history.copy_within(kept.clone(), spare);
            self.scales.copy_within(kept, spare);
            self.newest = spare;
        }
        for (hop, samples) in hops.iter().enumerate() {
            self.remember(simd, hop, samples);
        }
        for hop in 0..hops.len() {
            self.newest -= HOP;
            let mut start = 0;
            while start + 2 * GROUP <= lags {
                start = self.add_products::<S, 4>(simd, hop, start);
            }
            if start < lags {
                self.add_products::<S, 2>(simd, hop, start);
            }
        }
    }

    /// Puts a hop and its scales in their place before `newest`.
    #[inline(always)]
    fn remember<S: Simd>(&mut self, simd: S, hop: usize, samples: &[f32; HOP]) {
        let place = self.newest - (hop + 1) * HOP;
        let (history, scales) =
            (&mut self.history[place..][..HOP], &mut self.scales[place..][..HOP]);
        let mut energy = self.energy;
        for start in (0..HOP).step_by(VECTOR) {
            let (samples, age) = (above(load(simd, samples, start), 1e-7), HOP - VECTOR - start);
            let energies = self.fade.sums(energy, samples * samples);
            energy = energies[VECTOR - 1];
            store(samples.reverse(), history, age);
            store(1.0 / (energies + NEGLIGIBLE).sqrt().reverse(), scales, age);
            store(samples.reverse() * load(simd, &self.weights, age), &mut self.weighted[hop], age);
        }
        self.energy = if energy < NEGLIGIBLE { 0.0 } else { energy };
        self.energies[hop] = self.energy;
    }

    /// Fades the sums of some lags from `start` on, adds a hop to them and normalises them. Returns where
    /// they end.
    #[inline(always)]
    fn add_products<S: Simd, const VECTORS: usize>(
        &mut self,
        simd: S,
        hop: usize,
        start: usize,
    ) -> usize {
        let (row, weighted) = (hop * (self.products.len() + VECTOR), &self.weighted[hop]);
        let products = &mut self.products[start..][..VECTORS * VECTOR];
        let past = &self.history[self.newest + start..][..HOP + VECTORS * VECTOR];
        let mut sums = [f32x8::splat(simd, self.hop_weight); VECTORS];
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = *sum * load(simd, products, index * VECTOR) - LEAK;
        }
        // Ages that are a vector apart go together, since they read the same vectors of the past.
        for first in 0..VECTOR {
            for (index, sum) in sums.iter_mut().enumerate() {
                let mut part = f32x8::splat(simd, -0.0);
                for step in 0..HOP / VECTOR {
                    let age = first + step * VECTOR;
                    part += load(simd, past, age + index * VECTOR) * weighted[age];
                }
                *sum += part;
            }
        }
        let (now, then) =
            (self.scales[self.newest], &self.scales[self.newest + start..][..VECTORS * VECTOR]);
        let correlation = &mut self.correlations[row + start..][..VECTORS * VECTOR];
        for (index, &sum) in sums.iter().enumerate() {
            store(sum, products, index * VECTOR);
            store(sum * (load(simd, then, index * VECTOR) * now), correlation, index * VECTOR);
        }
        start + VECTORS * VECTOR
    }

    /// Mean square of the remembered input, after a hop of the last run.
    #[inline(always)]
    pub fn power(&self, hop: usize) -> f32 {
        self.energies[hop] * self.fade.rate()
    }

    /// The correlation then, by lag, and a vector of zeros.
    #[inline(always)]
    pub fn correlation(&self, hop: usize) -> &[f32] {
        let row = self.products.len() + VECTOR;
        &self.correlations[hop * row..][..row]
    }
}

//! A running normalised autocorrelation.

use crate::geometry::summit;

/// Lags are worked on in groups of this many, which the compiler keeps in vector registers.
const LANES: usize = 16;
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
    /// Newest first: one hop, then one sample per lag.
    history: Vec<f32>,
    /// Root of the running energy at each sample of `history`.
    norms: Vec<f32>,
    /// Running sum of products, by lag.
    products: Vec<f32>,
    /// `products`, normalised to -1..1.
    correlation: Vec<f32>,
    /// What is left of a product after 0, 1, ... `hop` samples.
    fade: Vec<f32>,
    energy: f32,
    /// Room for the answer of `repeats`.
    repeats: Vec<Repeat>,
}

impl Correlator {
    pub fn new(hop: usize, longest_lag: f32, memory_samples: f32) -> Self {
        let lags = (longest_lag as usize + 2).next_multiple_of(LANES);
        Self {
            history: vec![0.0; hop + lags],
            norms: vec![0.0; hop + lags],
            products: vec![0.0; lags],
            correlation: vec![0.0; lags],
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

    /// Takes one hop of samples, oldest first.
    #[inline(always)]
    pub fn push(&mut self, samples: &[f32]) {
        let (hop, lags) = (samples.len(), self.products.len());
        self.history.copy_within(..lags, hop);
        self.norms.copy_within(..lags, hop);
        for (age, &sample) in (0..hop).rev().zip(samples) {
            self.history[age] = if sample.abs() > 1e-7 { sample } else { 0.0 };
            self.energy = self.energy * self.fade[1] + self.history[age].powi(2);
            self.norms[age] = self.energy.sqrt();
        }
        if self.energy < NEGLIGIBLE {
            self.energy = 0.0;
        }

        for (group, products) in self.products.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut sums = products.map(|product| product * self.fade[hop]);
            let past = self.history[group * LANES..].array_windows::<LANES>();
            for ((sample, fade), past) in self.history[..hop].iter().zip(&self.fade).zip(past) {
                let weighted = sample * fade;
                for lane in 0..LANES {
                    sums[lane] += weighted * past[lane];
                }
            }
            *products = sums.map(|sum| if sum.abs() > NEGLIGIBLE { sum } else { 0.0 });
        }
    }

    /// Root mean square of the remembered input.
    pub fn level(&self) -> f32 {
        (self.energy * (1.0 - self.fade[1])).sqrt()
    }

    /// The peaks of the correlation after its first zero, shortest lag first.
    #[inline(always)]
    pub fn repeats(&mut self) -> &[Repeat] {
        let now = self.norms[0];
        for ((out, product), then) in
            self.correlation.iter_mut().zip(&self.products).zip(&self.norms)
        {
            *out = product / (now * then + NEGLIGIBLE);
        }
        self.repeats.clear();
        let around = self.correlation.array_windows::<3>().zip(1u16..);
        for (&[left, peak, right], lag) in around.skip_while(|([left, ..], _)| *left > 0.0) {
            if (peak > FAINTEST) & (peak >= left) & (peak > right) {
                let (offset, height) = summit([left, peak, right].map(f64::from));
                self.repeats.push(Repeat {
                    lag: f32::from(lag) + offset as f32,
                    difference: (1.0 - height as f32).max(0.0),
                });
            }
        }
        &self.repeats
    }
}

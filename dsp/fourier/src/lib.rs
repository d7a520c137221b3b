//! What is done with the FFT. Any length takes O(n log n), primes included.
//!
//! `rustfft` is generic, so it is compiled anew in each crate that makes a plan, and takes as long as the engine.
//! Only this one does, and in no function that is generic or inlined, as a derived `Default` would be.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// Real transforms, with their plans kept between calls.
pub struct Fourier(RealFftPlanner<f64>);

impl Default for Fourier {
    fn default() -> Self {
        Self(RealFftPlanner::new())
    }
}

impl Fourier {
    /// The bins of `samples`, padded with zeros to `length`, which is not zero.
    pub fn forward(
        &mut self,
        samples: impl IntoIterator<Item = f64>,
        length: usize,
    ) -> Vec<Complex64> {
        self.transform(samples.into_iter().chain(std::iter::repeat(0.0)).take(length).collect())
    }

    fn transform(&mut self, mut input: Vec<f64>) -> Vec<Complex64> {
        let plan = self.0.plan_fft_forward(input.len());
        let mut bins = plan.make_output_vec();
        plan.process(&mut input, &mut bins).expect("the buffers were made for this plan");
        bins
    }

    /// Undoes `forward`. Missing bins are zero, and surplus ones are left out.
    pub fn inverse(&mut self, mut bins: Vec<Complex64>, length: usize) -> Vec<f64> {
        let plan = self.0.plan_fft_inverse(length);
        bins.resize(length / 2 + 1, Complex64::ZERO);
        bins[0].im = 0.0;
        if length.is_multiple_of(2) {
            bins[length / 2].im = 0.0;
        }
        let mut samples = plan.make_output_vec();
        plan.process(&mut bins, &mut samples).expect("the buffers were made for this plan");
        samples.iter_mut().for_each(|sample| *sample /= length as f64);
        samples
    }

    /// One period of a wave, stretched to a `length` that is no shorter.
    pub fn stretch(&mut self, period: &[f32], length: usize) -> Vec<f64> {
        let scale = length as f64 / period.len() as f64;
        let mut bins =
            self.forward(period.iter().map(|&sample| f64::from(sample) * scale), period.len());
        if period.len().is_multiple_of(2) && length > period.len() {
            // The Nyquist bin was its own mirror image, and now has one.
            bins[period.len() / 2] *= 0.5;
        }
        self.inverse(bins, length)
    }

    /// The full convolution, by overlap-add.
    pub fn convolve(&mut self, samples: &[f64], kernel: &[f64]) -> Vec<f64> {
        let length = (4 * kernel.len()).next_power_of_two();
        let hop = length - kernel.len() + 1;
        let response = self.forward(kernel.iter().copied(), length);
        let mut sum = vec![0.0; samples.len() + kernel.len() - 1];
        for (index, block) in samples.chunks(hop).enumerate() {
            let mut bins = self.forward(block.iter().copied(), length);
            bins.iter_mut().zip(&response).for_each(|(bin, gain)| *bin *= gain);
            sum[index * hop..]
                .iter_mut()
                .zip(self.inverse(bins, length))
                .for_each(|(sum, part)| *sum += part);
        }
        sum
    }

    /// The magnitude of the analytic signal.
    pub fn hilbert_magnitude(&mut self, samples: &[f64]) -> Vec<f64> {
        let bins = self.forward(samples.iter().copied(), samples.len());
        let turned = bins.into_iter().map(|bin| Complex64::new(bin.im, -bin.re)).collect();
        let quadrature = self.inverse(turned, samples.len());
        samples
            .iter()
            .zip(quadrature)
            .map(|(real, imaginary)| (real * real + imaginary * imaginary).sqrt())
            .collect()
    }
}

//! The wave between its samples, at four times the rate.

use std::f64::consts::PI;

use crate::clock::PIECE;
use crate::level::{greater, tame};
use crate::simd::{detect, widest};

/// Half of each phase's taps. Fewer read the top octave low.
const REACH: usize = 12;
const TAPS: usize = 2 * REACH;

/// For one channel.
#[derive(Debug, Clone)]
pub(crate) struct TruePeak {
    /// For a quarter, a half and three quarters of the way to the next sample.
    phases: [[f32; TAPS]; 3],
    /// What is left of earlier pieces, and then room for one.
    samples: [f32; TAPS - 1 + PIECE],
}

impl TruePeak {
    /// How late its results come.
    pub const DELAY_SAMPLES: usize = REACH;

    pub fn new() -> Self {
        detect();
        let phases = [0.25, 0.5, 0.75].map(|share: f64| {
            let taps: [f64; TAPS] = std::array::from_fn(|tap| {
                let distance = tap as f64 + 1.0 - REACH as f64 - share;
                let window = (0.5 * PI * distance / REACH as f64).cos().powi(2);
                window * (PI * distance).sin() / (PI * distance)
            });
            taps.map(|tap| (tap / taps.iter().sum::<f64>()) as f32)
        });
        Self { phases, samples: [0.0; _] }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
    }

    /// Takes at most a piece. For each sample, gives the highest that the wave gets on its way to the next.
    pub fn run(&mut self, input: &[f32], peaks: &mut [f32]) {
        widest!(_simd => self.interpolate(input, peaks));
    }

    #[inline(always)]
    fn interpolate(&mut self, input: &[f32], peaks: &mut [f32]) {
        let length = input.len();
        self.samples[TAPS - 1..]
            .iter_mut()
            .zip(input)
            .for_each(|(kept, &sample)| *kept = tame(sample));
        let peaks = &mut peaks[..length];
        peaks
            .iter_mut()
            .zip(&self.samples[REACH - 1..])
            .for_each(|(peak, sample)| *peak = sample.abs());
        for taps in &self.phases {
            let mut between = [0.0; PIECE];
            for (tap, weight) in taps.iter().enumerate() {
                let samples = &self.samples[tap..][..length];
                between.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += weight * sample);
            }
            peaks
                .iter_mut()
                .zip(&between)
                .for_each(|(peak, sum)| *peak = greater(*peak, sum.abs()));
        }
        self.samples.copy_within(length..length + TAPS - 1, 0);
    }
}

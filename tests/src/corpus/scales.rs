//! Signals with known envelopes, from a few samples a cycle to thousands.

use std::f64::consts::TAU;

use trundle_dsp::gain_to_db;

use crate::signal::noise;

/// Samples in a cycle. The first needs interpolating, and the last thinning.
pub const PERIODS: [f64; 6] = [7.3, 21.0, 97.0, 440.0, 2300.0, 9000.0];
const CYCLES: f64 = 130.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Carrier {
    Sine,
    /// Up to five harmonics.
    Rich,
    /// Rich, and ten times as slow at the end as at the start.
    Drifting,
    /// From nothing up to the cycle's frequency.
    Noise,
}

impl Carrier {
    pub const ALL: [Self; 4] = [Self::Sine, Self::Rich, Self::Drifting, Self::Noise];

    /// Its samples, and how many cycles have passed at each.
    fn samples(self, period: f64) -> (Vec<f64>, Vec<f64>) {
        let length = (CYCLES * period * if self == Self::Drifting { 4.0 } else { 1.0 }) as usize;
        let cycles: Vec<f64> = (0..length)
            .map(|index| match self {
                Self::Drifting => {
                    length as f64 / period / 10f64.ln()
                        * (1.0 - 0.1f64.powf(index as f64 / length as f64))
                }
                _ => index as f64 / period,
            })
            .collect();
        let harmonics = if self == Self::Sine { 1 } else { (period as u32 / 10).clamp(1, 5) };
        let shape = |cycle: f64| {
            (1..=harmonics).map(f64::from).map(|k| (TAU * k * cycle + k * k).cos() / k).sum::<f64>()
        };
        let top = (0..1000).map(|step| shape(f64::from(step) / 1000.0).abs()).fold(0.0, f64::max);
        let knots = noise(6 * CYCLES as usize + 2, 7);
        let smooth = |cycle: f64| {
            let (knot, share) =
                ((6.0 * cycle) as usize, (0.25 * TAU * (6.0 * cycle).fract()).sin().powi(2));
            (1.0 - share) * f64::from(knots[knot]) + share * f64::from(knots[knot + 1])
        };
        let samples = cycles
            .iter()
            .map(|&cycle| if self == Self::Noise { smooth(cycle) } else { shape(cycle) / top });
        (samples.collect(), cycles)
    }

    /// The mean error of `follow` in dB, under a swell and under plucks. Noise has no true level, so for it
    /// the mean difference is taken out.
    pub fn error_db(self, period: f64, follow: impl Fn(&[f32]) -> Vec<f32>) -> f32 {
        let (carrier, cycles) = self.samples(period);
        let swell = |cycle: f64| 0.55 + 0.4 * (TAU * cycle / 23.0).cos();
        let plucks = |cycle: f64| 0.03 + (-(cycle % 37.0) / 11.0).exp() * (cycle % 37.0).min(1.0);
        let error = |shape: &dyn Fn(f64) -> f64| {
            let wave: Vec<f32> = carrier
                .iter()
                .zip(&cycles)
                .map(|(sample, &cycle)| (sample * shape(cycle)) as f32)
                .collect();
            let found = follow(&wave);
            let gap =
                |index: usize| gain_to_db(found[index].max(0.01) / shape(cycles[index]) as f32);
            let gaps: Vec<f32> = (wave.len() / 10..9 * wave.len() / 10).map(gap).collect();
            let mean = |term: &dyn Fn(f32) -> f32| {
                gaps.iter().map(|&gap| f64::from(term(gap))).sum::<f64>() as f32 / gaps.len() as f32
            };
            let offset = if self == Self::Noise { mean(&|gap| gap) } else { 0.0 };
            mean(&|gap| (gap - offset).abs())
        };
        0.5 * (error(&swell) + error(&plucks))
    }
}

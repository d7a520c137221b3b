//! The wave between its samples, at four times the rate and with parabolas between those.

use std::f64::consts::PI;

use crate::clock::PIECE;
use crate::level::tame;
use crate::simd::*;

/// Half of each phase's taps, and the shape of their Kaiser window. Both are ffmpeg's: on
/// bright noise, any other filter finds other peaks.
const REACH: usize = 16;
const SHAPE: f64 = 9.0;
const TAPS: usize = 2 * REACH;

/// For one channel.
#[derive(Debug, Clone)]
pub(crate) struct TruePeak {
    /// For each pair of samples around a gap, nearest first. The weights are of their sum for the middle, and of
    /// their sum and their difference for the quarters, whose taps are each other's mirror.
    weights: [[f32; 3]; REACH],
    /// What is left of earlier pieces, and then room for one.
    samples: [f32; TAPS - 1 + PIECE],
}

impl TruePeak {
    /// How late its results come.
    pub const DELAY_SAMPLES: usize = REACH;

    pub fn new() -> Self {
        detect();
        let bessel =
            |x: f64| (1..24).rev().fold(1.0, |sum, k| 1.0 + sum * (0.5 * x / f64::from(k)).powi(2));
        let tap = |distance: f64| {
            let window =
                bessel(SHAPE * (1.0 - (distance / REACH as f64).powi(2)).sqrt()) / bessel(SHAPE);
            (window * (PI * distance).sin() / (PI * distance)) as f32
        };
        let weights = std::array::from_fn(|pair| {
            let [near, middle, far] = [0.25, 0.5, 0.75].map(|share| tap(pair as f64 + share));
            [middle, 0.5 * (near + far), 0.5 * (near - far)]
        });
        Self { weights, samples: [0.0; _] }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
    }

    /// Takes at most a piece. For each sample, gives the highest that the wave gets on its way to the next.
    pub fn run(&mut self, input: &[f32], peaks: &mut [f32]) {
        widest!(simd => self.interpolate(simd, input, peaks));
    }

    #[inline(always)]
    fn interpolate<S: Simd>(&mut self, simd: S, input: &[f32], peaks: &mut [f32]) {
        let length = input.len();
        self.samples[TAPS - 1..]
            .iter_mut()
            .zip(input)
            .for_each(|(kept, &sample)| *kept = tame(sample));
        for (peaks, start) in peaks[..length].chunks_mut(VECTOR).zip((REACH - 1..).step_by(VECTOR))
        {
            let [mut middle, mut even, mut odd] = [f32x8::splat(simd, 0.0); 3];
            for (pair, weights) in self.weights.iter().enumerate() {
                let before = load(simd, &self.samples, start - pair);
                let after = load(simd, &self.samples, start + 1 + pair);
                middle += (before + after) * weights[0];
                even += (before + after) * weights[1];
                odd += (before - after) * weights[2];
            }
            let (own, next) =
                (load(simd, &self.samples, start), load(simd, &self.samples, start + 1));
            let highest = crest([own, even + odd, middle]).max(crest([middle, even - odd, next]));
            peaks.copy_from_slice(&highest.as_slice()[..peaks.len()]);
        }
        self.samples.copy_within(length..length + TAPS - 1, 0);
    }
}

/// The greatest size of a parabola through three values, short of the last.
#[inline(always)]
fn crest<S: Simd>([first, second, third]: [f32x8<S>; 3]) -> f32x8<S> {
    let (slope, bend) = ((third - first) * 0.5, second + second - first - third);
    let turns = bend.abs().simd_gt(slope.abs());
    first.abs().max(turns.select(second + slope * (slope / bend) * 0.5, second).abs())
}

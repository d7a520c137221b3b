//! The library, through its public interface.

mod analysis;
mod bands;
mod engine;
mod hits;
mod playing;
mod promises;
mod quality;
mod shape;

use std::f64::consts::TAU;

use proptest::test_runner::{Config, RngSeed};
use trundle_dsp::{Detector, Lookahead};

const RATE: f64 = 48_000.0;

/// Seeded, so that a failure repeats.
fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn sampled(rate: f64, seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(rate * seconds) as usize).map(|frame| wave(frame as f64 / rate) as f32).collect()
}

fn sine(hz: f64, time: f64) -> f64 {
    (TAU * hz * time).sin()
}

/// A random harmonic wave with a peak of one, as a function of cycles.
fn timbre(seed: u64, harmonics: u32) -> impl Fn(f64) -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    let parts: Vec<[f64; 3]> = (1..=harmonics)
        .map(f64::from)
        .map(|k| [k, (0.2 + random.f64()) / k.sqrt(), random.f64()])
        .collect();
    let wave = move |cycles: f64| {
        parts.iter().map(|[k, size, phase]| size * sine(1.0, k * cycles + phase)).sum::<f64>()
    };
    let peak = (0..4096).map(|step| wave(f64::from(step) / 4096.0).abs()).fold(0.0, f64::max);
    move |cycles| wave(cycles) / peak
}

/// Half a second that changes every so often between notes, noise, DC, clicks and silence.
fn medley(seed: u64, rate: f64) -> Vec<f32> {
    let (mut random, mut wave) = (fastrand::Rng::with_seed(seed), Vec::new());
    while (wave.len() as f64) < 0.5 * rate {
        let (kind, level, hz) =
            (random.u8(..6), 0.01f64.powf(random.f64()), 25.0 * 100f64.powf(random.f64()));
        let (note, decay) = (timbre(random.u64(..), 3), 60.0 * random.f64());
        wave.extend(sampled(rate, 0.002 + 0.15 * random.f64(), |time| {
            level
                * [
                    note(hz * time),
                    note(hz * time) * (-decay * time).exp(),
                    random.f64() - 0.5,
                    -1.0,
                    f64::from(time == 0.0),
                    0.0,
                ][usize::from(kind)]
        }));
    }
    wave
}

fn envelope(wave: &[f32], rate: f64, lookahead: Lookahead) -> Vec<f32> {
    Detector::new(rate as f32, lookahead).unwrap().envelope(wave)
}

/// The highest level over the lowest, in dB.
fn ripple_db(levels: &[f32]) -> f32 {
    trundle_dsp::gain_to_db(
        trundle_dsp::peak(levels) / levels.iter().copied().fold(f32::MAX, f32::min),
    )
}

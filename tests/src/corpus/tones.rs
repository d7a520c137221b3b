//! Tones whose envelopes are known exactly.

use std::f64::consts::TAU;

use trundle_dsp::gain_to_db;

use crate::signal::{RATE, sampled};

const FRAMES: usize = 3 * RATE / 2;
const PITCHES_HZ: [f64; 7] = [38.9, 51.9, 73.4, 123.5, 196.0, 392.0, 932.3];
/// An envelope under this share of full scale counts as this.
const FLOOR: f32 = 0.01;

pub struct Tone {
    pub wave: Vec<f32>,
    pub envelope: Vec<f32>,
}

impl Tone {
    /// How far `found` is over the envelope, in dB, at every tenth frame clear of the ends.
    pub fn errors_db(&self, found: &[f32]) -> Vec<f32> {
        let error =
            |frame: usize| gain_to_db(found[frame].max(FLOOR) / self.envelope[frame].max(FLOOR));
        (RATE / 5..FRAMES - RATE / 10).step_by(10).map(error).collect()
    }
}

pub fn mean_size(errors: &[f32]) -> f32 {
    (errors.iter().map(|error| f64::from(error.abs())).sum::<f64>() / errors.len() as f64) as f32
}

/// One cycle with a peak of one. `size` gives each harmonic's, and `scatter` how random the phases are.
fn cycle(hz: f64, size: impl Fn(f64) -> f64, scatter: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(hz as u64);
    let harmonics = (1..=32).map(f64::from).take_while(|number| number * hz < 12_000.0);
    let parts: Vec<[f64; 3]> =
        harmonics.map(|number| [number, size(number), scatter * random.f64()]).collect();
    let at = |step: u32| -> f64 {
        let share = f64::from(step) / 16_384.0;
        parts
            .iter()
            .map(|[number, size, phase]| size * (TAU * (number * share + phase)).sin())
            .sum()
    };
    let cycle: Vec<f64> = (0..16_384).map(at).collect();
    let peak = cycle.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    cycle.into_iter().map(|sample| sample / peak).collect()
}

/// 140 tones: seven pitches, five timbres, and a steady, a tremolo, a plucked and a gated envelope.
pub fn all() -> Vec<Tone> {
    let mut tones = Vec::new();
    for hz in PITCHES_HZ {
        let resonance =
            |number: f64| 0.15 / number + 1.0 / (1.0 + ((number * hz - 850.0) / 160.0).powi(2));
        // A sine, a square, a ragged wave, a vowel, and a sawtooth with a wide vibrato.
        let timbres = [
            (cycle(hz, |number| f64::from(number == 1.0), 0.0), 0.0),
            (cycle(hz, |number| number % 2.0 / number, 0.0), 0.0),
            (cycle(hz, |number| number.powf(-0.8), 1.0), 0.0),
            (cycle(hz, resonance, 0.05), 0.0),
            (cycle(hz, f64::recip, 0.0), 0.12),
        ];
        let envelopes = [
            vec![0.6; FRAMES],
            sampled(FRAMES, |time| 0.55 + 0.42 * (TAU * hz / 18.0 * time).cos()),
            sampled(FRAMES, |time| {
                let age = (time + 0.1) % 0.42;
                0.004 + 0.95 * (age / 0.0015).min(1.0) * (-age * (10.0 + hz / 12.0)).exp()
            }),
            sampled(FRAMES, |time| {
                0.012 + 0.8 * (0.5 + 30.0 * (TAU * time / 0.36).sin()).clamp(0.0, 1.0)
            }),
        ];
        for (cycle, vibrato) in &timbres {
            let carrier = sampled(FRAMES, |time| {
                let cycles = hz * (time + vibrato * (11.0 * time).sin() / 11.0);
                cycle[(cycles.fract() * cycle.len() as f64) as usize]
            });
            tones.extend(envelopes.iter().map(|envelope| Tone {
                wave:
                    carrier.iter().zip(envelope).map(|(carrier, level)| carrier * level).collect(),
                envelope: envelope.clone(),
            }));
        }
    }
    tones
}

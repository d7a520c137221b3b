//! Kicks over a pure sub bass, on which any click stands out.

use std::f64::consts::{PI, TAU};

use trundle_dsp::{db_to_gain, gain_to_db, peak};
use trundle_files::Block;

use crate::signal::{RATE, noise, sampled};

/// No whole number of cells or of the bass's cycles, so that each hit falls differently.
pub const BEAT: usize = 31_013;
pub const HITS: std::ops::Range<usize> = 1..4;
const FRAMES: usize = (HITS.end + 1) * BEAT;
const BASS_HZ: f64 = 46.25;
/// What is above this is not the bass.
const CLICK_HZ: f64 = 250.0;
/// The default threshold.
const THRESHOLD_DB: f32 = -24.0;

/// A key that repeats `hit`, at a peak of -3 dB.
pub fn pattern(hit: &[f32]) -> Vec<f32> {
    let (mut key, hit) = (vec![0.0; FRAMES], &hit[..hit.len().min(BEAT * 2 / 3)]);
    let gain = db_to_gain(-3.0) / peak(hit);
    for beat in HITS {
        for (frame, (key, sample)) in key[beat * BEAT..].iter_mut().zip(hit).enumerate() {
            *key = gain * sample * ((hit.len() - frame) as f32 / 1500.0).min(1.0);
        }
    }
    key
}

/// A long boom, a house kick, a clipped one that stops dead, and an acoustic one with a beater.
pub fn keys() -> Vec<Vec<f32>> {
    let kick = |[top_hz, hz, decay, drive, beater]: [f64; 5]| {
        let body = sampled(BEAT, |time| {
            let cycles = hz * time + (top_hz - hz) * 0.018 * (1.0 - (-time / 0.018).exp());
            (drive * (-(time * decay).powf(1.0 + drive / 4.0)).exp() * (TAU * cycles).sin()).tanh()
        });
        let click = sampled(BEAT, |time| beater * (-time * 250.0).exp());
        let parts = body.iter().zip(click).zip(noise(BEAT, 1));
        pattern(&parts.map(|((body, click), noise)| body + click * noise).collect::<Vec<f32>>())
    };
    [
        [70.0, 49.0, 5.0, 0.5, 0.0],
        [260.0, 55.0, 11.0, 1.5, 0.3],
        [420.0, 62.0, 12.0, 6.0, 0.1],
        [130.0, 66.0, 22.0, 0.8, 1.2],
    ]
    .map(kick)
    .into()
}

/// A quarter of a cycle apart on the two channels, which together show the gain.
pub fn bass() -> Block {
    [0.0, PI / 2.0].map(|phase| sampled(FRAMES, |time| (TAU * BASS_HZ * time + phase).sin())).into()
}

/// The gain that `bass` was given.
pub fn gains_db(output: &Block) -> Vec<f32> {
    output[0].iter().zip(&output[1]).map(|(left, right)| gain_to_db(left.hypot(*right))).collect()
}

/// What a ducker did to `bass`; of several hits or keys, the worst of each.
#[derive(Debug, Clone, Copy)]
pub struct Duck {
    /// The highest sample of what is not the bass, against the bass.
    pub click_db: f32,
    /// The most that a hit is turned down.
    pub depth_db: f32,
    /// The gain when the kick first comes within 1 dB of its peak.
    pub at_peak_db: f32,
    /// How long the gain is over 1 dB down before the kick passes the threshold, and after it.
    pub early_ms: f32,
    pub late_ms: f32,
}

impl Duck {
    /// `outputs` are in line with `keys`.
    pub fn worst(keys: &[Vec<f32>], outputs: impl IntoIterator<Item = Block>) -> Self {
        let mut worst = Self {
            click_db: f32::MIN,
            depth_db: f32::MAX,
            at_peak_db: f32::MIN,
            early_ms: f32::MIN,
            late_ms: f32::MIN,
        };
        let ms = |from: usize, to: usize| (to as f32 - from as f32) * 1000.0 / RATE as f32;
        for (key, output) in keys.iter().zip(outputs) {
            let (gains_db, top) = (gains_db(&output), peak(key));
            for channel in &output {
                let clear = BEAT / 2..FRAMES - BEAT / 2;
                worst.click_db = worst.click_db.max(gain_to_db(peak(&above_bass(channel)[clear])));
            }
            for beat in HITS {
                let frames = beat * BEAT - RATE / 10..(beat + 1) * BEAT - RATE / 10;
                let span = |holds: &dyn Fn(usize) -> bool| {
                    let mut found = frames.clone().filter(|&frame| holds(frame));
                    [found.next().unwrap_or(frames.start), found.next_back().unwrap_or(frames.end)]
                };
                let loud = span(&|frame| gain_to_db(key[frame].abs()) > THRESHOLD_DB);
                let down = span(&|frame| gains_db[frame] < -1.0);
                let [at_peak, _] = span(&|frame| key[frame].abs() > 0.89 * top);
                worst.depth_db = worst.depth_db.min(peak(&gains_db[frames.clone()]));
                worst.at_peak_db = worst.at_peak_db.max(gains_db[at_peak]);
                worst.early_ms = worst.early_ms.max(ms(down[0], loud[0]));
                worst.late_ms = worst.late_ms.max(ms(loud[1], down[1]));
            }
        }
        worst
    }
}

/// What is not the bass: a fourth-order Butterworth high-pass, forward and then backward.
pub fn above_bass(samples: &[f32]) -> Vec<f32> {
    let tangent = (PI * CLICK_HZ / RATE as f64).tan();
    let mut samples: Vec<f64> = samples.iter().copied().map(f64::from).collect();
    for _direction in 0..2 {
        for damping in [1.0, 3.0].map(|pole: f64| 2.0 * (pole * PI / 8.0).cos()) {
            let (mut band, mut low) = (0.0, 0.0);
            for sample in &mut samples {
                *sample = (*sample - (damping + tangent) * band - low)
                    / (1.0 + tangent * (damping + tangent));
                low += 2.0 * tangent * (band + tangent * *sample);
                band += 2.0 * tangent * *sample;
            }
        }
        samples.reverse();
    }
    samples.into_iter().map(|sample| sample as f32).collect()
}

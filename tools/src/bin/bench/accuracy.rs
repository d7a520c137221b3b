//! The error on tones with known envelopes. Each classic follower sees as far ahead as Trundle, and
//! has its best single setting, timing and make-up gain.

use std::collections::VecDeque;

use anyhow::Result;
use trundle_dsp::{Detector, Lookahead};
use trundle_tests::corpus::tones::{self, Tone, mean_size};
use trundle_tests::signal::RATE;

const LOOKAHEAD: usize = RATE / 50;
const TIMES_MS: [usize; 8] = [2, 4, 7, 10, 14, 20, 30, 60];

/// From a rectified wave and a time in samples, to an envelope that never looks ahead.
type Follower = fn(&[f32], usize) -> Vec<f32>;

/// Of the last `window` values, the one that `beats` all others.
fn moving(values: &[f32], window: usize, beats: fn(&f32, &f32) -> bool) -> Vec<f32> {
    let mut leaders = VecDeque::<usize>::new();
    let step = |(frame, value): (usize, &f32)| {
        while leaders.pop_back_if(|leader| beats(value, &values[*leader])).is_some() {}
        leaders.push_back(frame);
        leaders.pop_front_if(|leader| frame - *leader >= window);
        values[leaders[0]]
    };
    values.iter().enumerate().map(step).collect()
}

fn moving_mean(values: &[f32], window: usize) -> Vec<f32> {
    let mut sum = 0.0;
    let step = |(frame, &value): (usize, &f32)| {
        sum +=
            f64::from(value) - frame.checked_sub(window).map_or(0.0, |old| f64::from(values[old]));
        (sum / window as f64) as f32
    };
    values.iter().enumerate().map(step).collect()
}

const FOLLOWERS: [(&str, Follower); 4] = [
    ("Moving maximum, then moving minimum", |wave, time| {
        moving(&moving(wave, time, f32::ge), time, f32::le)
    }),
    ("Moving maximum, smoothed", |wave, time| moving_mean(&moving(wave, time, f32::ge), time / 2)),
    ("Peak follower", |wave, time| {
        let (mut level, remainder) = (0.0, (-1.0 / time as f32).exp());
        let step = |&sample: &f32| {
            level = sample.max(level * remainder);
            level
        };
        wave.iter().map(step).collect()
    }),
    ("RMS", |wave, time| {
        let squares: Vec<f32> = wave.iter().map(|sample| sample * sample).collect();
        moving_mean(&squares, time).into_iter().map(|mean| mean.max(0.0).sqrt()).collect()
    }),
];

/// The least error at any of the delays that these followers have.
fn error_db(tones: &[Tone], follow: Follower, time: usize) -> f32 {
    let rectified = |tone: &Tone| tone.wave.iter().map(|sample| sample.abs()).collect::<Vec<f32>>();
    let found: Vec<Vec<f32>> = tones.iter().map(|tone| follow(&rectified(tone), time)).collect();
    let at_delay = |quarters: usize| {
        let delay = (quarters * time / 4).min(LOOKAHEAD);
        let mut errors: Vec<f32> = tones
            .iter()
            .zip(&found)
            .flat_map(|(tone, found)| tone.errors_db(&found[delay..]))
            .collect();
        let middle = errors.len() / 2;
        let make_up = *errors.select_nth_unstable_by(middle, f32::total_cmp).1;
        errors.iter_mut().for_each(|error| *error -= make_up);
        mean_size(&errors)
    };
    (0..=4).map(at_delay).fold(f32::MAX, f32::min)
}

pub fn run() -> Result<()> {
    let (tones, mut detector) = (tones::all(), Detector::new(RATE as f32, Lookahead::Ms20)?);
    println!("\nMean error in dB on {} tones, with 20 ms of lookahead", tones.len());
    let errors: Vec<f32> =
        tones.iter().flat_map(|tone| tone.errors_db(&detector.envelope(&tone.wave))).collect();
    println!("  {:<36} {:>5.2}", "Trundle", mean_size(&errors));
    for (name, follow) in FOLLOWERS {
        let errors = TIMES_MS.map(|ms| (error_db(&tones, follow, ms * RATE / 1000), ms));
        let (error, ms) = errors.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        println!("  {name:<36} {error:>5.2}  at {ms} ms");
    }
    Ok(())
}

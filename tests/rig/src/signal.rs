//! Test signals, and measures of them.

use std::f64::consts::TAU;
use std::ops::Range;

use trundle_dsp::{Demo, Id, Settings, gain_to_db, peak};
use trundle_save::Block;

pub const RATE: usize = 48_000;

/// Default settings, changed as in "threshold=-30 mode=follow".
pub fn settings(changes: &str) -> Settings {
    let read = |change: &str| {
        let (id, value) = change.split_once('=').unwrap();
        let id = Id::find(id).unwrap_or_else(|| panic!("there is no setting {id}"));
        (id, id.parameter().parse(value).unwrap())
    };
    Settings::default().with(&changes.split_whitespace().map(read).collect::<Vec<_>>())
}

/// `frames` of a function of time in seconds.
pub fn sampled(frames: usize, wave: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..frames).map(|frame| wave(frame as f64 / RATE as f64) as f32).collect()
}

pub fn sine(frames: usize, hz: f64, amplitude: f64) -> Vec<f32> {
    sampled(frames, |time| amplitude * (TAU * hz * time).sin())
}

/// A sine at -6 dB during `sounding`, and silence around it.
pub fn burst(frames: usize, hz: f64, sounding: Range<usize>) -> Vec<f32> {
    let mut key = vec![0.0; frames];
    key[sounding.clone()].copy_from_slice(&sine(sounding.len(), hz, 0.5));
    key
}

pub fn noise(frames: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

pub fn stereo(channel: Vec<f32>) -> Block {
    vec![channel; 2]
}

/// The start of the demo: a stereo main, and a stereo key whose channels differ.
pub fn music(frames: usize) -> (Block, Block) {
    let Demo { main, key } = Demo::new(RATE as f32);
    let right = key
        .iter()
        .zip(&main[1])
        .map(|(kick, music)| 0.5 * kick + 0.2 * music)
        .take(frames)
        .collect();
    (
        main.iter().map(|channel| channel[..frames].to_vec()).collect(),
        vec![key[..frames].to_vec(), right],
    )
}

pub fn peak_db(samples: &[f32]) -> f32 {
    gain_to_db(peak(samples))
}

/// The amplitude at one frequency, in dB. `samples` holds whole cycles of it.
pub fn level_at(samples: &[f32], hz: f64) -> f32 {
    let along = |wave: fn(f64) -> f64| -> f64 {
        samples
            .iter()
            .zip(0u32..)
            .map(|(&sample, frame)| {
                f64::from(sample) * wave(TAU * hz * f64::from(frame) / RATE as f64)
            })
            .sum()
    };
    gain_to_db((2.0 * along(f64::sin).hypot(along(f64::cos)) / samples.len() as f64) as f32)
}

/// The largest difference between two signals of one shape.
pub fn difference(a: &Block, b: &Block) -> f32 {
    assert_eq!((a.len(), a[0].len()), (b.len(), b[0].len()), "the shapes differ");
    let gaps = a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| (a - b).abs());
    gaps.fold(0.0, |most, gap| if gap.is_nan() { f32::INFINITY } else { gap.max(most) })
}

/// The largest change from one sample to the next.
pub fn largest_step(samples: &[f32]) -> f32 {
    samples.array_windows().map(|[a, b]| (a - b).abs()).fold(0.0, f32::max)
}

/// `block` with `frames` of silence after it.
pub fn padded(block: &Block, frames: usize) -> Block {
    block.iter().map(|channel| [&channel[..], &vec![0.0; frames]].concat()).collect()
}

pub fn cut(block: &Block, frames: Range<usize>) -> Block {
    block.iter().map(|channel| channel[frames.clone()].to_vec()).collect()
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// What the fixtures of a version hold: every setting that it had but bypass, away from its default.
/// Version 1's attack was a quarter of its lookahead.
pub fn fixture_settings(version: u32) -> Settings {
    let added = [
        include_str!("../../fixtures/settings-1.txt"),
        include_str!("../../fixtures/settings-2.txt"),
        include_str!("../../fixtures/settings-3.txt"),
        include_str!("../../fixtures/settings-4.txt"),
        include_str!("../../fixtures/settings-5.txt"),
        include_str!("../../fixtures/settings-6.txt"),
    ];
    let mut settings = settings(&format!("attack=2.5 {}", added[..version as usize].join(" ")));
    if version >= 4 {
        settings.curve = "0 90, 12.5 100 -45, 40 20.25, 40 60 30, 95 0".parse().unwrap();
    }
    settings
}

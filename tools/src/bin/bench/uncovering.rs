//! How much of the key is uncovered when the main gives up a tenth of its loudness. Loudness is a
//! model: the power in each ERB band and 21 ms frame, to the power 0.3.

use std::f32::consts::PI;

use anyhow::Result;
use trundle_dsp::{Id, Settings};
use trundle_files::{Block, Preset};
use trundle_fourier::Fourier;
use trundle_tests::built::{Scratch, python, succeed};
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

const SETTINGS: [&str; 5] =
    ["unmask=on", "unmask=on auto=on", "unmask=on release=300", "threshold=-36", "auto=on"];
const SPEECH_SETTINGS: [&str; 4] = [
    "unmask=on",
    "unmask=on release=300",
    "threshold=-36",
    "threshold=-36 band_low=180 band_high=6000",
];
const FRAME: usize = 1024;
const ERB_BANDS: usize = 39;
const LOST: f32 = 0.1;
/// A key that is shorter than a second is a hit, and is played at 125 beats a minute.
const BEAT: usize = RATE * 60 / 125;

/// For each frame and band.
fn powers(samples: &[f32]) -> Vec<f32> {
    let (mut fourier, mut powers) = (Fourier::default(), Vec::new());
    let hann = |index: usize| (PI * index as f32 / FRAME as f32).sin().powi(2);
    for frame in samples.windows(FRAME).step_by(FRAME / 4) {
        let windowed =
            frame.iter().enumerate().map(|(index, sample)| f64::from(sample * hann(index)));
        let bins = fourier.forward(windowed, 2 * FRAME);
        let mut bands = [0.0; ERB_BANDS];
        for (index, bin) in bins.iter().enumerate() {
            let hz = (index * RATE) as f32 / (2 * FRAME) as f32;
            if let Some(band) = bands.get_mut((21.4 * (1.0 + hz / 229.0).log10()) as usize) {
                *band += bin.norm_sqr() as f32;
            }
        }
        powers.extend(&bands[1..]);
    }
    powers
}

fn loudness(power: f32) -> f32 {
    power.powf(0.3)
}

fn at_level(samples: &[f32], rms: f32) -> Vec<f32> {
    let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32;
    samples.iter().map(|sample| sample * rms / power.sqrt()).collect()
}

fn total(powers: &[f32]) -> f32 {
    powers.iter().copied().map(loudness).sum()
}

/// The main under `settings`, with the range at which it loses a tenth.
fn ducked(main: &[f32], key: &[f32], settings: Settings) -> Vec<f32> {
    let dry = powers(main);
    let lost = |wet: &[f32]| {
        let changes = powers(wet)
            .into_iter()
            .zip(&dry)
            .map(|(wet, &dry)| (loudness(dry) - loudness(wet)).abs());
        changes.sum::<f32>() / total(&dry)
    };
    let render = |range_db: f32| {
        let settings = settings.with(&[(Id::Range, range_db)]);
        Plugin::render(&vec![main.to_vec()], &vec![key.to_vec()], &settings).remove(0)
    };
    let (mut low_db, mut high_db) = (0.0f32, 24.0);
    for _ in 0..8 {
        let range_db = low_db.midpoint(high_db);
        *if lost(&render(range_db)) < LOST { &mut low_db } else { &mut high_db } = range_db;
    }
    render(low_db.midpoint(high_db))
}

/// What the key adds to the mix's loudness, as a share of its loudness alone.
fn heard(main: &[f32], key: &[f32]) -> f32 {
    let alone = powers(key);
    let added = powers(main)
        .into_iter()
        .zip(&alone)
        .map(|(main, key)| loudness(main + key) - loudness(main));
    added.sum::<f32>() / total(&alone)
}

/// ESTOI's prediction of how well the key is understood in the mix, from 0 to 1.
fn understood(main: &[f32], key: &[f32]) -> f32 {
    let scratch = Scratch::default();
    scratch.write("both.wav", &vec![main.to_vec(), key.to_vec()]);
    succeed(python("estoi.py").arg(scratch.path("both.wav")))
        .trim()
        .parse()
        .expect("it prints a number")
}

/// `tracks` has the main and then the key of each mix.
pub fn run(tracks: &Block) {
    println!(
        "\nThe share of the key that is uncovered for a tenth of the main's loudness: the mean, and each mix"
    );
    compare(tracks, 5 * RATE, &SETTINGS.map(|changes| (changes, settings(changes))), heard);
}

/// The same where the keys are speech.
pub fn run_on_speech(tracks: &Block) -> Result<()> {
    println!("\nThe rise in ESTOI for a tenth of the music's loudness: the mean, and each mix");
    const PRESET: &str = "Voice over music";
    let mut rows = SPEECH_SETTINGS.map(|changes| (changes, settings(changes))).to_vec();
    rows.push((PRESET, Preset::find(PRESET.as_ref())?.settings));
    compare(tracks, 10 * RATE, &rows, understood);
    Ok(())
}

fn compare(
    tracks: &Block,
    most_frames: usize,
    rows: &[(&str, Settings)],
    score: fn(&[f32], &[f32]) -> f32,
) {
    let mix = |[main, key]: &[Vec<f32>; 2]| {
        let key: Vec<f32> = match key.len() < RATE {
            true => (0..most_frames)
                .map(|frame| key.get(frame % BEAT).copied().unwrap_or(0.0))
                .collect(),
            false => key.clone(),
        };
        let frames = most_frames.min(main.len()).min(key.len());
        // The key is 3 dB under the main.
        (at_level(&main[..frames], 0.1), at_level(&key[..frames], 0.07))
    };
    let mixes: Vec<_> = tracks.as_chunks().0.iter().map(mix).collect();
    let print = |name: &str, scores: &[f32]| {
        println!(
            "  {name:<44} {:.3}  {scores:.3?}",
            scores.iter().sum::<f32>() / scores.len() as f32
        );
    };
    let before: Vec<f32> = mixes.iter().map(|(main, key)| score(main, key)).collect();
    print("(the score with no ducking)", &before);
    for &(name, settings) in rows {
        let after = mixes.iter().map(|(main, key)| score(&ducked(main, key, settings), key));
        print(name, &after.zip(&before).map(|(after, before)| after - before).collect::<Vec<_>>());
    }
}

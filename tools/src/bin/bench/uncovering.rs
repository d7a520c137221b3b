//! How much of the key is uncovered when the main gives up a tenth of its loudness. Loudness is a
//! model: the power in each ERB band and 21 ms frame, to the power 0.3.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use trundle_dsp::Id;
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

const SETTINGS: [&str; 5] =
    ["unmask=on", "unmask=on auto=on", "unmask=on release=300", "threshold=-36", "auto=on"];
const FRAME: usize = 1024;
const ERB_BANDS: usize = 39;
const LOST: f32 = 0.1;
const FRAMES: usize = 5 * RATE;
/// A key that is shorter than a second is a hit, and is played at 125 beats a minute.
const BEAT: usize = RATE * 60 / 125;

/// For each frame and band.
fn powers(samples: &[f32]) -> Vec<f32> {
    let transform = RealFftPlanner::new().plan_fft_forward(2 * FRAME);
    let (mut padded, mut bins) = (transform.make_input_vec(), transform.make_output_vec());
    let mut powers = Vec::new();
    for frame in samples.windows(FRAME).step_by(FRAME / 4) {
        padded.fill(0.0);
        for (index, (windowed, sample)) in padded.iter_mut().zip(frame).enumerate() {
            *windowed = sample * (PI * index as f32 / FRAME as f32).sin().powi(2);
        }
        transform.process(&mut padded, &mut bins).expect("the buffers are the transform's own");
        let mut bands = [0.0; ERB_BANDS];
        for (index, bin) in bins.iter().enumerate() {
            let hz = (index * RATE) as f32 / (2 * FRAME) as f32;
            if let Some(band) = bands.get_mut((21.4 * (1.0 + hz / 229.0).log10()) as usize) {
                *band += bin.norm_sqr();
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

/// The rise in what the key adds to the mix's loudness, as a share of its loudness alone.
fn uncovered(main: &[f32], key: &[f32], changes: &str) -> f32 {
    let (dry, alone) = (powers(main), powers(key));
    let total = |powers: &[f32]| powers.iter().copied().map(loudness).sum::<f32>();
    let heard = |wet: &[f32]| {
        let added = wet.iter().zip(&alone).map(|(&wet, key)| loudness(wet + key) - loudness(wet));
        added.sum::<f32>() / total(&alone)
    };
    let lost = |wet: &[f32]| {
        let changes =
            wet.iter().zip(&dry).map(|(&wet, &dry)| (loudness(dry) - loudness(wet)).abs());
        changes.sum::<f32>() / total(&dry)
    };
    let ducked = |range_db: f32| {
        let settings = settings(changes).with(&[(Id::Range, range_db)]);
        powers(&Plugin::render(&vec![main.to_vec()], &vec![key.to_vec()], &settings)[0])
    };
    let (mut low_db, mut high_db) = (0.0f32, 24.0);
    for _ in 0..8 {
        let range_db = low_db.midpoint(high_db);
        *if lost(&ducked(range_db)) < LOST { &mut low_db } else { &mut high_db } = range_db;
    }
    heard(&ducked(low_db.midpoint(high_db))) - heard(&dry)
}

/// `tracks` has the main and then the key of each mix.
pub fn run(tracks: &Block) {
    println!(
        "\nThe share of the key that is uncovered for a tenth of the main's loudness: the mean, and each mix"
    );
    let mix = |[main, key]: &[Vec<f32>; 2]| {
        let key: Vec<f32> = match key.len() < RATE {
            true => {
                (0..FRAMES).map(|frame| key.get(frame % BEAT).copied().unwrap_or(0.0)).collect()
            }
            false => key.clone(),
        };
        let frames = FRAMES.min(main.len()).min(key.len());
        // The key is 3 dB under the main.
        (at_level(&main[..frames], 0.1), at_level(&key[..frames], 0.07))
    };
    let mixes: Vec<_> = tracks.as_chunks().0.iter().map(mix).collect();
    for changes in SETTINGS {
        let shares: Vec<f32> =
            mixes.iter().map(|(main, key)| uncovered(main, key, changes)).collect();
        let mean = shares.iter().sum::<f32>() / shares.len() as f32;
        println!("  {changes:<24} {mean:.3}  {shares:.3?}");
    }
}

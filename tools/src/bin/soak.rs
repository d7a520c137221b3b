//! `cargo xtask soak`: a day of audio through the built CLAP bundle.

use std::f64::consts::TAU;
use std::time::Instant;

use anyhow::{Result, ensure};
use trundle_dsp::gain_to_db;
use trundle_files::Block;
use trundle_tests::built::memory;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::{RATE, cut, difference, music, noise, sampled, settings, stereo};

/// An hour over a day, which takes the count of frames past 32 bits.
const HOURS: usize = 25;
const BLOCK: usize = 480;
/// Seconds of each minute: a tone whose envelope is known, after music, noise and silence.
const TONE: std::ops::Range<usize> = 20..60;
const MOST_GROWTH_BYTES: u64 = 256 << 10;

fn main() -> Result<()> {
    let envelope = |time: f64| 0.5 + 0.3 * (TAU * 3.0 * time).sin();
    let tone = sampled(TONE.len() * RATE, |time| envelope(time) * (TAU * 55.0 * time).sin());
    let key = stereo(
        [music(8 * RATE).1.remove(1), noise(6 * RATE, 1), vec![0.0; 6 * RATE], tone].concat(),
    );
    let mut keys: Vec<Block> =
        (0..60 * RATE).step_by(BLOCK).map(|start| cut(&key, start..start + BLOCK)).collect();

    // With a main of one and this law, the output is the gain, and the gain gives the envelope away.
    let mut plugin =
        Plugin::new(2, &settings("threshold=-40 ratio=2 knee=0 range=60 attack=0 release=0"));
    let (mut stream, latency) = (plugin.activate(RATE as f64), plugin.latency());
    let error_db = |gain: &[f32]| {
        let frames = (TONE.start + 1) * RATE..(TONE.end - 1) * RATE;
        let error = |frame: usize| {
            (-40.0
                - 2.0 * gain_to_db(gain[frame + latency])
                - gain_to_db(envelope(frame as f64 / RATE as f64) as f32))
            .abs()
        };
        frames.clone().map(|frame| f64::from(error(frame))).sum::<f64>() / frames.len() as f64
    };

    let (mut main, mut output) = (stereo(vec![1.0; BLOCK]), stereo(vec![0.0; BLOCK]));
    let (mut first, mut latest) = (vec![vec![1.0; 60 * RATE]], vec![vec![1.0; 60 * RATE]]);
    let (started, resident) = (Instant::now(), || memory(std::process::id(), "VmRSS").unwrap_or(0));
    let mut memory_at_first = 0;
    for minute in 1..=60 * HOURS {
        for (key, kept) in keys.iter_mut().zip(latest[0].chunks_mut(BLOCK)) {
            stream.process(&mut main, key, &mut output, &[]);
            kept.copy_from_slice(&output[0]);
        }
        if minute == 1 {
            first[0].copy_from_slice(&latest[0]);
            memory_at_first = resident();
        }
        if minute == 1 || minute % 300 == 0 {
            println!(
                "minute {minute:>4}: envelope error {:.4} dB, resident memory {} kB",
                error_db(&latest[0]),
                resident() >> 10
            );
        }
    }
    let growth = resident().saturating_sub(memory_at_first);
    // The first minute alone starts from silence, so its opening is left out.
    let drift = difference(&cut(&first, 9 * RATE..60 * RATE), &cut(&latest, 9 * RATE..60 * RATE));
    let seconds = started.elapsed().as_secs_f64();
    println!(
        "{HOURS} hours in {seconds:.0} s; memory grew by {} kB; the last minute differs from the first by {drift:e} at most",
        growth >> 10
    );
    ensure!(growth <= MOST_GROWTH_BYTES, "memory is not flat");
    ensure!((error_db(&latest[0]) - error_db(&first[0])).abs() < 1e-3, "the accuracy has changed");
    Ok(())
}

//! The library on whole files, beside signal-envelope and SciPy.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use trundle_dsp::Lookahead;
use trundle_dsp::analysis::{Method, Radius};
use trundle_tests::built::{Scratch, python, read_audio, succeed};
use trundle_tests::signal::{RATE, music};

pub fn run(recordings: Option<&Path>) -> Result<()> {
    let scratch = Scratch::default();
    let (main, key) = music(2 * RATE);
    for (name, channel) in [("music.wav", &main), ("kick.wav", &key)] {
        scratch.write(name, &channel[..1].to_vec());
    }
    let paths = std::fs::read_dir(recordings.unwrap_or(&scratch.path("")))?
        .flatten()
        .map(|entry| entry.path());
    let paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "wav")).collect();
    let [theirs, scipy]: [f64; 2] =
        serde_json::from_str(&succeed(python("time_peers.py").args(&paths)))?;

    println!(
        "\nEnvelopes of {} recordings: ms in all, and times faster than signal-envelope and than SciPy",
        paths.len()
    );
    let line = |name: &str, seconds: f64| {
        println!(
            "  {name:<30} {:>9.1} {:>9.1} {:>6.1}",
            1e3 * seconds,
            theirs / seconds,
            scipy / seconds
        )
    };
    line("signal-envelope", theirs);
    line("SciPy rectify and filtfilt", scipy);
    for (name, method) in [
        ("published", Method::Published { radius: Radius::Curvature }),
        ("adaptive", Method::Adaptive { lookahead: Lookahead::Ms20 }),
    ] {
        let quickest = |path: &PathBuf| {
            let audio = read_audio(path);
            let time = |_| {
                let started = Instant::now();
                std::hint::black_box(method.envelope(&audio.channels[0], audio.sample_rate as f32))
                    .map(|_| started.elapsed().as_secs_f64())
            };
            (0..9)
                .map(time)
                .try_fold(f64::MAX, |least, seconds| seconds.map(|seconds| seconds.min(least)))
        };
        line(name, paths.iter().map(quickest).sum::<Result<f64, _>>()?);
    }
    Ok(())
}

//! The command line and the library, on whole files.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use trundle_dsp::Lookahead;
use trundle_dsp::analysis::{Method, Radius};
use trundle_files::{AudioWriter, Block, Encoding};
use trundle_tests::built::{Scratch, memory, python, read_audio, succeed};
use trundle_tests::signal::{RATE, music};

pub fn streaming(music: &Block) -> Result<()> {
    println!(
        "\nThe command line on stereo: seconds for 6 and for 60 minutes, their ratio, and peak MB for 60"
    );
    let scratch = Scratch::default();
    for minutes in [6, 60] {
        let mut writer = AudioWriter::create(
            &scratch.path(format!("{minutes}.wav")),
            Encoding::Int16,
            RATE as u32,
            2,
            None,
        )?;
        let frames = 60 * minutes * RATE;
        for start in (0..frames).step_by(music[0].len()) {
            writer.write(music, 0..music[0].len().min(frames - start))?;
        }
        writer.finish()?;
    }
    for command in ["envelope IN", "duck IN -s IN", "follow IN -s IN", "flatten IN"] {
        let measure = |minutes: usize| {
            let (arguments, started, mut peak) =
                (command.replace("IN", &format!("{minutes}.wav")) + " -o -", Instant::now(), 0);
            let mut child = scratch.command(arguments.split(' ')).stdout(Stdio::null()).spawn()?;
            while child.try_wait()?.is_none() {
                peak = memory(child.id(), "VmHWM").unwrap_or(peak);
                std::thread::sleep(Duration::from_millis(2));
            }
            ensure!(child.wait()?.success(), "{arguments} failed");
            Ok((started.elapsed().as_secs_f64(), peak as f64 / 1e6))
        };
        let ((short, _), (long, megabytes)) = (measure(6)?, measure(60)?);
        println!("  {command:<16} {short:>6.2} {long:>6.2} {:>6.1} {megabytes:>6.1}", long / short);
    }
    Ok(())
}

pub fn methods(recordings: Option<&Path>) -> Result<()> {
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

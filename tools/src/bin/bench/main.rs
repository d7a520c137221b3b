//! `cargo xtask bench`: Trundle beside its peers, in one run.

mod accuracy;
mod bands;
mod builds;
mod clicks;
mod editor;
mod ffmpeg;
mod levelling;
mod lsp;
mod meetings;
mod offline;
mod quantile;
mod ripple;
mod scales;
mod speed;
mod streaming;
mod timing;
mod uncovering;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Parser, ValueEnum};
use trundle_files::{Audio, AudioReader, Block};
use trundle_tests::built::{program, python, source, succeed};
use trundle_tests::corpus::talk::talker;
use trundle_tests::signal::{RATE, music};

/// Measures Trundle beside LSP's sidechain compressor, ffmpeg's, signal-envelope and SciPy.
#[derive(Parser)]
#[command(name = "cargo xtask bench")]
struct Args {
    /// Which parts to run [default: all]
    parts: Vec<Part>,
    /// Music for the main and the key, in place of the synthesised loop
    #[arg(long, value_name = "FILE")]
    music: Option<PathBuf>,
    /// Another build of Trundle.clap, which `speed` then takes as its only peer
    #[arg(long, value_name = "BUNDLE")]
    beside: Option<PathBuf>,
    /// Single kicks for `clicks`, in place of synthesised ones
    #[arg(long, value_name = "FILE", num_args = 1..)]
    kicks: Vec<PathBuf>,
    /// Single bass notes for `bands`, beside a saw
    #[arg(long, value_name = "FILE", num_args = 1..)]
    basses: Vec<PathBuf>,
    /// A main and a key for `unmask` and `speech`, in place of the synthesised loop; give it once for each mix
    #[arg(long, value_names = ["MAIN", "KEY"], num_args = 2)]
    mix: Vec<PathBuf>,
    /// Two recordings of speech for `levelling`, in place of generated talkers
    #[arg(long, value_names = ["ONE", "OTHER"], num_args = 2)]
    voices: Vec<PathBuf>,
    /// Annotated talk for `levelling`, as docs/measurements.md describes
    #[arg(long, value_name = "DIR")]
    meetings: Option<PathBuf>,
    /// A folder of mono WAV files for `offline` and `python`
    #[arg(long, value_name = "DIR")]
    recordings: Option<PathBuf>,
    /// Annotated songs for `hits`, as docs/measurements.md describes
    #[arg(long, value_name = "DIR")]
    songs: Option<PathBuf>,
    /// Annotated measurements for `records`, as docs/measurements.md describes
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Cost beside the peers, on hard signals, at each rate and for 100 instances
    Speed,
    /// The error on tones with known envelopes, beside classic followers
    Accuracy,
    /// The same from a few samples a cycle to thousands, and the cost of finding the scale
    Scales,
    /// Real measurements, beside Hilbert, a moving RMS and filtfilt, drawn to target/records.png; it needs --records
    Records,
    /// The click on a sub bass under kicks
    Clicks,
    /// The steepness of the band's edge, and the ringing of Linear phase
    Bands,
    /// Ripple against recovery time, drawn to assets/ripple.png
    Ripple,
    /// How much of the key Unmask and Duck uncover, for the same loss of the main
    Unmask,
    /// The same for how well speech is understood, by ESTOI
    Speech,
    /// Hit on real drummers, beside a plain threshold and librosa; it needs --songs
    Hits,
    /// "Podcast voice" beside loudnorm and dynaudnorm, for its figures and its cost
    Levelling,
    /// The editor's work for a frame, less OpenGL's
    Editor,
    /// The command line's time and memory on an hour of stereo
    Streaming,
    /// Its memory on an hour from each decoder, in 5.1 where that reads it
    Decoders,
    /// The circle methods beside signal-envelope and SciPy
    Offline,
    /// The Python package on arrays, beside SciPy, librosa and signal-envelope
    Python,
}

fn read(path: &Path) -> Result<Audio> {
    AudioReader::open(path)?.at_rate(RATE as u32)?.read_all(Audio::MOST_SAMPLES)
}

fn first_channels(paths: &[PathBuf]) -> Result<Block> {
    paths.iter().map(|path| Ok(read(path)?.channels.remove(0))).collect()
}

fn main() -> Result<()> {
    let args = Args::parse();
    let runs = |part: Part| args.parts.is_empty() || args.parts.contains(&part);
    let (main, key) = match &args.music {
        Some(path) => {
            let stereo: Block = read(path)?.channels.iter().cycle().take(2).cloned().collect();
            (stereo.clone(), stereo)
        }
        None => music(8 * RATE),
    };
    if runs(Part::Speed) {
        match &args.beside {
            Some(bundle) => builds::run(&main, &key, bundle)?,
            None => speed::run(&main, &key)?,
        }
    }
    if runs(Part::Accuracy) {
        accuracy::run()?;
    }
    if runs(Part::Scales) {
        scales::run(&main[0])?;
    }
    if runs(Part::Records) {
        match &args.records {
            Some(records) => {
                let picture = source("target/records.png");
                print!("{}", succeed(python("score_records.py").arg(records).arg(picture)))
            }
            None => println!("\nMeasurements are not scored, since there is no --records DIR"),
        }
    }
    if runs(Part::Clicks) {
        clicks::run(&first_channels(&args.kicks)?)?;
    }
    if runs(Part::Bands) {
        bands::run(&first_channels(&args.basses)?);
    }
    if runs(Part::Ripple) {
        ripple::run()?;
    }
    if runs(Part::Unmask) {
        let given = first_channels(&args.mix)?;
        uncovering::run(&if given.is_empty() {
            vec![main[0].clone(), key[0].clone()]
        } else {
            given
        });
    }
    if runs(Part::Speech) {
        let given = first_channels(&args.mix)?;
        uncovering::run_on_speech(&if given.is_empty() {
            vec![main[0].clone(), talker(1, 130.0)]
        } else {
            given
        })?;
    }
    if runs(Part::Hits) {
        match &args.songs {
            Some(songs) => {
                print!(
                    "{}",
                    succeed(
                        python("score_hits.py").arg(program("trundle").get_program()).arg(songs)
                    )
                )
            }
            None => println!("\nHits are not scored, since there is no --songs DIR"),
        }
    }
    if runs(Part::Levelling) {
        levelling::run(&first_channels(&args.voices)?);
        args.meetings.as_deref().map(meetings::run).transpose()?;
    }
    if runs(Part::Editor) {
        editor::run(&main, &key);
    }
    if runs(Part::Streaming) {
        streaming::commands(&main)?;
    }
    if runs(Part::Decoders) {
        streaming::decoders(&main)?;
    }
    if runs(Part::Offline) {
        offline::run(args.recordings.as_deref())?;
    }
    if runs(Part::Python) {
        print!("{}", succeed(python("time_arrays.py").args(&args.recordings)));
    }
    Ok(())
}

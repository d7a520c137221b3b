//! `cargo xtask bench`: Trundle beside its peers, in one run.

mod ffmpeg;
mod lsp;
mod offline;
mod ripple;
mod speed;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use trundle_files::{Audio, AudioReader, Block};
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
    /// A folder of mono WAV files for `offline`, in place of synthesised notes
    #[arg(long, value_name = "DIR")]
    recordings: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Cost beside the peers, on hard signals, at each rate and for 100 instances
    Speed,
    /// Ripple against recovery time, drawn to assets/ripple.png
    Ripple,
    /// The command line's time and memory on an hour of stereo
    Streaming,
    /// The circle methods beside signal-envelope and SciPy
    Offline,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let runs = |part: Part| args.parts.is_empty() || args.parts.contains(&part);
    let (main, key) = match &args.music {
        Some(path) => {
            let audio =
                AudioReader::open(path)?.at_rate(RATE as u32)?.read_all(Audio::MOST_SAMPLES)?;
            let stereo: Block = audio.channels.iter().cycle().take(2).cloned().collect();
            (stereo.clone(), stereo)
        }
        None => music(8 * RATE),
    };
    if runs(Part::Speed) {
        speed::run(&main, &key)?;
    }
    if runs(Part::Ripple) {
        ripple::run()?;
    }
    if runs(Part::Streaming) {
        offline::streaming(&main)?;
    }
    if runs(Part::Offline) {
        offline::methods(args.recordings.as_deref())?;
    }
    Ok(())
}

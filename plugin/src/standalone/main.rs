//! Trundle without a host.

mod looper;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use trundle_dsp::{Demo, Unit};
use trundle_plugin::{OWN_TEMPOS, Trundle};

use looper::{Looper, Material};

/// Runs Trundle's editor on JACK, the system's audio device or a dummy back end.
///
/// With no source it processes its inputs; only JACK feeds the sidechain that way.
#[derive(Parser)]
#[command(
    name = "trundle-standalone",
    version,
    after_help = "\
Examples:
  trundle-standalone --demo
  trundle-standalone --main bass.wav --key kick.wav
  trundle-standalone --backend jack
  trundle-standalone --backend alsa -- --output-device default --period-size 1024"
)]
struct Args {
    /// auto, jack, dummy, or the system's own: alsa, core-audio or wasapi
    #[arg(short, long, default_value = "auto")]
    backend: String,
    /// Loop a synthesised bass and pad, with a kick as the key
    #[arg(long, conflicts_with_all = ["main", "key"])]
    demo: bool,
    /// Loop this file as the main
    #[arg(long, value_name = "FILE")]
    main: Option<PathBuf>,
    /// Loop this file as the key
    #[arg(long, value_name = "FILE", alias = "sidechain")]
    key: Option<PathBuf>,
    /// The tempo for Shape's Beat [default: the last one used]
    #[arg(long, value_name = "BPM", value_parser = tempo)]
    tempo: Option<f64>,
    /// Options for the back end, such as devices and rates; `-- --help` lists them
    #[arg(last = true, value_name = "OPTIONS")]
    backend_options: Vec<String>,
}

fn tempo(text: &str) -> Result<f64, String> {
    let tempo = Unit::Ratio.read(text).filter(|tempo| OWN_TEMPOS.contains(tempo));
    tempo.ok_or_else(|| format!("it must be from {} to {}", OWN_TEMPOS.start(), OWN_TEMPOS.end()))
}

fn main() -> ExitCode {
    run(Args::parse()).map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(args: Args) -> Result<()> {
    looper::choose(
        if args.demo { Material::Demo } else { Material::Files { main: args.main, key: args.key } },
        args.tempo.or(args.demo.then_some(Demo::TEMPO)),
    )?;
    looper::watch_back_end(args.backend.clone());
    let forwarded = ["trundle-standalone", "--backend", &args.backend]
        .map(str::to_owned)
        .into_iter()
        .chain(args.backend_options);
    let has_run =
        nice_plug::prelude::nice_export_standalone_with_args::<Trundle<Looper>, _>(forwarded);
    ensure!(
        has_run,
        "could not run on the {} back end (the cause is above); --backend dummy needs no audio system",
        args.backend
    );
    Ok(())
}

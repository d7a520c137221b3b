//! `frontiers` and `cycles`, which print JSON.

use anyhow::Result;
use serde::Serialize;
use trundle_dsp::Side;
use trundle_dsp::analysis::{Cycles, Frontiers};
use trundle_files::{AudioReader, Output, input_name};

use crate::args::{CircleArgs, Files};
use crate::batch::Batch;
use crate::report::Report;

#[derive(clap::Args)]
#[command(mut_arg("method", CircleArgs::only))]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    circle: CircleArgs,
}

#[derive(Serialize)]
struct Document<Channel> {
    sample_rate: u32,
    channels: Vec<Channel>,
}

/// Unpitched sound has nulls and empty lists.
#[derive(Serialize, Default)]
struct CyclesOfChannel {
    pitched: bool,
    frequency_hz: Option<f64>,
    phase: Option<f64>,
    frontier: Option<&'static str>,
    starts: Vec<usize>,
    average: Vec<f32>,
}

pub fn frontiers(args: &Args, report: &Report) -> Result<()> {
    run(args, report, |_, _, frontiers, _| frontiers)
}

pub fn cycles(args: &Args, report: &Report) -> Result<()> {
    run(args, report, |wave, sample_rate, frontiers, name| {
        let Some(Cycles { frequency_hz, phase, frontier, starts, average, .. }) =
            Cycles::find(wave, sample_rate, &frontiers)
        else {
            report.warn([format!("{name} is unpitched, so it has no pseudo-cycles")]);
            return CyclesOfChannel::default();
        };
        let frontier = Some(if frontier == Side::Lower { "lower" } else { "upper" });
        CyclesOfChannel {
            pitched: true,
            frequency_hz: Some(frequency_hz),
            phase: Some(phase),
            frontier,
            starts,
            average,
        }
    })
}

/// `describe` gets a channel's wave, rate, frontiers and name.
fn run<Channel: Serialize>(
    args: &Args,
    report: &Report,
    describe: impl Fn(&[f32], f32, Frontiers, &str) -> Channel + Sync,
) -> Result<()> {
    args.circle.check()?;
    let batch = Batch { prints: true, ..Batch::new(&args.files, "json") };
    batch.run(report, |input, output| {
        let (audio, spinner) = report.load(AudioReader::open(input)?)?;
        let channels = audio.channels.iter().zip(1..).map(|(wave, channel)| {
            let frontiers = args.circle.frontiers(wave, audio.sample_rate)?;
            Ok(describe(
                wave,
                audio.sample_rate as f32,
                frontiers,
                &format!("{}: channel {channel}", input_name(input)),
            ))
        });
        let document =
            Document { sample_rate: audio.sample_rate, channels: channels.collect::<Result<_>>()? };
        drop(spinner);
        Output::write_whole(output, (serde_json::to_string(&document)? + "\n").as_bytes())
    })
}

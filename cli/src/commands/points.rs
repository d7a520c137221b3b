//! `frontiers` and `cycles`, which print JSON.

use anyhow::Result;
use serde::Serialize;
use trundle_dsp::Side;
use trundle_dsp::analysis::{Cycles, Frontiers};
use trundle_files::{AudioReader, Output, input_name};

use crate::args::{CircleArgs, Files, Reading, require_json};
use crate::batch::Batch;
use crate::report::Report;

#[derive(clap::Args)]
#[command(mut_arg("method", CircleArgs::only))]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    circle: CircleArgs,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Document<Channel> {
    /// Whole, unless a table has another.
    sample_rate: serde_json::Value,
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
    require_json(&args.files)?;
    let options = args.reading.options();
    let batch = Batch { prints: true, ..Batch::new(&args.files, Some(&options), "json") };
    batch.run(report, |input, output| {
        let mut reader = AudioReader::open_with(input, &options)?;
        let ((audio, spinner), rate) = (report.load(&mut reader)?, reader.exact_sample_rate());
        let channels = audio.channels.iter().zip(1..).map(|(wave, channel)| {
            let frontiers = args.circle.frontiers(wave, rate)?;
            Ok(describe(
                wave,
                rate as f32,
                frontiers,
                &format!("{}: channel {channel}", input_name(input)),
            ))
        });
        let document = Document {
            sample_rate: if rate.fract() == 0.0 { audio.sample_rate.into() } else { rate.into() },
            channels: channels.collect::<Result<_>>()?,
        };
        drop(spinner);
        Output::write_whole(output, (serde_json::to_string(&document)? + "\n").as_bytes())
    })
}

//! `frontiers` and `cycles`, which print JSON.

use anyhow::Result;
use serde::Serialize;
use trundle_dsp::analysis::{Cycles, Frontiers, Scale, Signal};
use trundle_files::{AudioReader, Output, input_name};

use super::channels;
use crate::args::{CircleArgs, Files, Reading, ScaleArgs, require_json};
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
    scale: ScaleArgs,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Document<Channel> {
    /// Whole, unless a table has another.
    sample_rate: serde_json::Value,
    channels: Vec<Channel>,
}

#[derive(Serialize)]
struct FrontiersOfChannel {
    #[serde(flatten)]
    frontiers: Frontiers,
    /// Unless it is the plugin's.
    #[serde(skip_serializing_if = "Option::is_none")]
    scale_s: Option<f32>,
    /// At each point of the envelope, unless it is zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Vec<f32>>,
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
    run(args, report, |signal, frontiers, _| {
        let (baseline, points) = (signal.baseline(), frontiers.envelope.index.iter());
        FrontiersOfChannel {
            scale_s: (signal.scale() != Scale::Audio).then_some(signal.scale_seconds() as f32),
            baseline: (baseline.level() != Some(0.0))
                .then(|| points.map(|&index| baseline.at(index)).collect()),
            frontiers: signal.in_own_units(frontiers),
        }
    })
}

pub fn cycles(args: &Args, report: &Report) -> Result<()> {
    run(args, report, |signal, frontiers, name| {
        let Some(Cycles { frequency_hz, phase, frontier, starts, average, .. }) =
            signal.cycles(&frontiers)
        else {
            report.warn([format!("{name} {}", Cycles::UNPITCHED)]);
            return CyclesOfChannel::default();
        };
        let frontier = Some(frontier.id());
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

/// `describe` gets a channel's signal, frontiers and name.
fn run<Channel: Serialize>(
    args: &Args,
    report: &Report,
    describe: impl Fn(&Signal, Frontiers, &str) -> Channel + Sync,
) -> Result<()> {
    let recipe = args.scale.over(args.circle.recipe()?);
    require_json(&args.files)?;
    let options = args.reading.options_for(&recipe);
    let batch = Batch { prints: true, ..Batch::new(&args.files, Some(&options), "json") };
    batch.run(report, |input, output| {
        let mut reader = AudioReader::open_with(input, &options)?;
        let ((audio, spinner), rate) = (report.load(&mut reader)?, reader.exact_sample_rate());
        let channels = audio.channels.iter().enumerate().map(|(index, wave)| {
            let signal = channels::signal(&recipe, &reader, (index, wave), report)?;
            let name = format!("{}: channel {}", input_name(input), index + 1);
            Ok(describe(&signal, recipe.frontiers(&signal)?, &name))
        });
        let document = Document {
            sample_rate: if rate.fract() == 0.0 { (rate as u64).into() } else { rate.into() },
            channels: channels.collect::<Result<_>>()?,
        };
        drop(spinner);
        Output::write_whole(output, (serde_json::to_string(&document)? + "\n").as_bytes())
    })
}

//! `loudness`: measures, and changes nothing.

use std::fmt::Write as _;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use rayon::prelude::*;
use serde::Serialize;
use trundle_files::{AudioReader, Offset, is_standard_stream, measure};

use crate::args::{Reading, SpeakerArgs};
use crate::batch::{Input, find};
use crate::report::{Report, require};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Table,
    Json,
}

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// How the results are printed
    #[arg(long, default_value = "table")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    speakers: SpeakerArgs,
}

#[derive(Serialize)]
struct Row {
    file: String,
    integrated_lufs: Option<f32>,
    range_lu: Option<f32>,
    true_peak_dbtp: Option<f32>,
}

pub fn run(args: &Args, report: &Report) -> Result<()> {
    let pipes = args.inputs.iter().filter(|path| is_standard_stream(path)).count();
    require!(pipes <= 1, "standard input can be read only once");
    let options = args.reading.options();
    let row = |input: &Input| -> Result<Row> {
        let mut reader = args.speakers.name(AudioReader::open_with(&input.path, &options)?)?;
        let (bar, mut offset) =
            (report.bar(reader.name(), reader.claimed_frames()), Offset::default());
        let speakers = reader.speakers();
        let loudness = measure(&mut reader, speakers, |block| {
            offset.hear(block);
            bar.inc(block[0].len() as u64);
        })?;
        report.note(reader.speakers_note());
        report.on_reading(&reader);
        report.warn(offset.warning(reader.name()));
        let [integrated_lufs, range_lu, true_peak_dbtp] =
            [loudness.integrated_lufs, loudness.range_lu, loudness.true_peak_db]
                .map(|value| value.map(|value| (100.0 * value).round() / 100.0));
        Ok(Row {
            file: input.path.to_string_lossy().into_owned(),
            integrated_lufs,
            range_lu,
            true_peak_dbtp,
        })
    };
    let rows: Vec<Row> = find(&args.inputs, Some(&options), None, report)
        .par_iter()
        .filter_map(|input| row(input).inspect_err(|error| report.error(error)).ok())
        .collect();
    if args.json || args.format == Format::Json {
        return crate::print(serde_json::to_string(&rows)? + "\n");
    }
    let mut text =
        String::from(if rows.is_empty() { "" } else { "    LUFS  range LU  peak dBTP  file\n" });
    for Row { file, integrated_lufs, range_lu, true_peak_dbtp } in rows {
        let [lufs, range, peak] = [integrated_lufs, range_lu, true_peak_dbtp]
            .map(|value| value.map_or("-".to_owned(), |value| format!("{value:.1}")));
        writeln!(text, "{lufs:>8}{range:>10}{peak:>11}  {}", trundle_files::printable(file))?;
    }
    crate::print(text)
}

//! `hits`: the triggers that Shape finds in a key.

use std::fmt::Write as _;

use anyhow::Result;
use clap::ValueEnum;
use serde::Serialize;
use trundle_dsp::{Settings, Transport, Unit};
use trundle_files::{AudioReader, Output, find_hits, hits_as_midi};

use crate::args::{Files, HitSettingsArgs, Reading, format_of, number, whole};
use crate::batch::Batch;
use crate::report::{Report, require};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Csv,
    Json,
    /// A note for each hit
    #[value(alias = "midi")]
    Mid,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Format of the result [default: by extension, or csv]
    #[arg(long)]
    format: Option<Format>,
    /// MIDI: the session's tempo [default: 120]
    #[arg(long, value_name = "BPM", value_parser = number(Unit::Ratio, 4.0..=1000.0))]
    tempo: Option<f64>,
    /// MIDI: the note [default: 36]
    #[arg(long, value_name = "N", value_parser = whole(0..=127))]
    note: Option<usize>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    settings: HitSettingsArgs,
}

#[derive(Serialize)]
struct Document {
    sample_rate: u32,
    hits: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    time_s: f64,
    index: u64,
    level_db: f32,
}

pub fn run(args: &Args, report: &Report) -> Result<()> {
    let format = format_of(args.format, args.files.output.as_deref())?;
    require!(
        format == Format::Mid || (args.tempo.is_none() && args.note.is_none()),
        "--tempo and --note are for a MIDI result"
    );
    let settings = Settings::default().with(&args.settings.changes);
    let options = args.reading.options();
    let extension = ["csv", "json", "mid"][format as usize];
    let batch = Batch { prints: true, ..Batch::new(&args.files, Some(&options), extension) };
    batch.run(report, |input, output| {
        let mut reader = AudioReader::open_with(input, &options)?;
        let (bar, sample_rate) =
            (report.bar(reader.name(), reader.claimed_frames()), reader.sample_rate());
        let mut warnings = Vec::new();
        let hits =
            find_hits(&mut reader, &settings, &mut warnings, |frames| bar.inc(frames as u64))?;
        report.on_reading(&reader);
        report.warn(warnings);
        let rows = hits.iter().map(|hit| Row {
            time_s: hit.position as f64 / f64::from(sample_rate),
            index: hit.position,
            level_db: hit.level_db,
        });
        let bytes = match format {
            Format::Csv => {
                let mut text = "time_s,level_db\n".to_owned();
                rows.for_each(|row| _ = writeln!(text, "{:.6},{}", row.time_s, row.level_db));
                text.into_bytes()
            }
            Format::Json => {
                (serde_json::to_string(&Document { sample_rate, hits: rows.collect() })? + "\n")
                    .into_bytes()
            }
            Format::Mid => {
                let note = args.note.map_or(settings.note, |note| note as u8);
                hits_as_midi(
                    &hits,
                    sample_rate.into(),
                    note,
                    args.tempo.unwrap_or(Transport::USUAL_TEMPO),
                )?
            }
        };
        Output::write_whole(output, &bytes)
    })
}

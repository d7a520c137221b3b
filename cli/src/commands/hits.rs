//! `hits`: the triggers that Shape finds in a key.

use std::fmt::Write as _;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Serialize;
use trundle_dsp::{
    Aligner, Engine, Hit, KeyInput, Layout, Observer, Settings, Transport, Trigger, Unit,
};
use trundle_files::{AudioReader, Block, Output, hits_as_midi};

use super::BLOCK_FRAMES;
use crate::args::{Files, HitSettingsArgs, Reading, format_of, number, whole};
use crate::batch::Batch;
use crate::report::{Report, require};
use crate::stream::require_room;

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

struct Hits(Vec<Hit>);

impl Observer for Hits {
    fn hit(&mut self, hit: Hit) {
        self.0.push(hit);
    }
}

pub fn run(args: &Args, report: &Report) -> Result<()> {
    let format = format_of(args.format, args.files.output.as_deref())?;
    require!(
        format == Format::Mid || (args.tempo.is_none() && args.note.is_none()),
        "--tempo and --note are for a MIDI result"
    );
    let mut settings = args.settings.over(Settings::default());
    settings.trigger = Trigger::Hit;
    settings.key_input = KeyInput::Main;
    let options = args.reading.options();
    let extension = ["csv", "json", "mid"][format as usize];
    let batch = Batch { prints: true, ..Batch::new(&args.files, Some(&options), extension) };
    batch.run(report, |input, output| {
        let mut reader = AudioReader::open_with(input, &options)?;
        let (hits, sample_rate) = (find(&mut reader, &settings, report)?, reader.sample_rate());
        report.on_reading(&reader);
        report.warn(hits.is_empty().then(|| format!("{}: there is no hit in it", reader.name())));
        let rows = hits.iter().map(|hit| Row {
            time_s: hit.position as f64 / f64::from(sample_rate),
            index: hit.position,
            level_db: (10.0 * hit.level_db).round() / 10.0 + 0.0,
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

fn find(reader: &mut AudioReader, settings: &Settings, report: &Report) -> Result<Vec<Hit>> {
    let sample_rate = reader.sample_rate();
    require_room(reader, sample_rate)?;
    let engine =
        Engine::with_layout(sample_rate as f32, Layout::new(reader.channels(), 0), settings);
    let mut engine = engine.with_context(|| reader.name().to_owned())?;
    let bar = report.bar(reader.name(), reader.claimed_frames());
    let (mut block, mut hits) = (Block::new(), Hits(Vec::new()));
    // A last hit is measured in the silence after the end.
    let mut aligner = Aligner::new(sample_rate as usize / 10);
    loop {
        bar.inc(reader.read(BLOCK_FRAMES, &mut block)? as u64);
        if aligner.prepare(&mut block, BLOCK_FRAMES).is_none() {
            return Ok(hits.0);
        }
        let mut key: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        engine.process_with(&mut key, &[], &mut hits);
    }
}

//! `compare`: the thesis's two tables, and three measures that cannot be gamed together.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Serialize;
use trundle_dsp::SAMPLE_RATES;
use trundle_dsp::analysis::{Baseline, Measures, Recipe, Signal, normalised};
use trundle_files::{AudioReader, Output, ReadOptions, input_name, printable};

use super::channels;
use crate::args::{Reading, ScaleArgs, format_of};
use crate::batch::{self, Sources};
use crate::report::Report;

/// A short run is timed this many times, and the quickest counts.
const TIMINGS: usize = 5;
const SHORT_RUN_SECONDS: f64 = 0.05;

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// Where the result goes
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Format of the result [default: by extension, or table]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    scale: ScaleArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Table,
    Csv,
    Json,
}

/// One method on one file. The time is for all its channels, and the rest their mean.
#[derive(Serialize)]
struct Row {
    file: String,
    method: &'static str,
    error: f64,
    time_ms: f64,
    escape_percent: f64,
    slack_db: f64,
    ripple_percent: f64,
}

pub fn run(args: &Args, report: &Report) -> Result<()> {
    let format = format_of(args.format, Some(&args.output))?;
    let recipe = args.scale.over(Recipe::default());
    let options = args.reading.options_for(&recipe);
    let inputs = batch::find(&args.inputs, Some(&options), None, report);
    Sources::new(inputs.iter().map(|input| input.path.as_path())).spare(&args.output)?;
    // One at a time, or the times would measure the crowding.
    let measured = inputs.iter().filter_map(|input| {
        measure(&input.path, &options, &recipe, report).map_err(|error| report.error(&error)).ok()
    });
    let files: Vec<Vec<Row>> = measured.collect();
    if files.is_empty() {
        return Ok(());
    }
    let text = match format {
        Format::Table => tables(&files)?,
        Format::Json => {
            serde_json::to_string_pretty(&files.iter().flatten().collect::<Vec<_>>())? + "\n"
        }
        Format::Csv => spreadsheet(files)?,
    };
    Output::write_whole(&args.output, text.as_bytes())
}

fn measure(
    path: &Path,
    options: &ReadOptions,
    given: &Recipe,
    report: &Report,
) -> Result<Vec<Row>> {
    crate::memory::begin_job(path);
    let mut reader = AudioReader::open_with(path, options)?;
    let ((mut audio, _spinner), sample_rate) =
        (report.load(&mut reader)?, reader.exact_sample_rate());
    for (index, wave) in audio.channels.iter_mut().enumerate() {
        *wave = normalised(channels::signal(given, &reader, (index, wave), report)?.wave());
    }
    let (scale, _) = given.footing(sample_rate, reader.is_table());
    let signals = audio
        .channels
        .iter()
        .map(|wave| Signal::new(wave, sample_rate, scale, Baseline::Level(0.0)));
    let signals: Vec<Signal> = signals.collect::<Result<_, _>>()?;
    let row = |(method, recipe): (&'static str, Recipe)| {
        let (mut seconds, mut measures) = (0.0, Vec::new());
        for signal in &signals {
            let (mut quickest, mut envelope) = (f64::INFINITY, Vec::new());
            for _ in 0..TIMINGS {
                let started = Instant::now();
                envelope = recipe.envelope(signal).with_context(|| input_name(path))?;
                quickest = quickest.min(started.elapsed().as_secs_f64());
                if quickest > SHORT_RUN_SECONDS {
                    break;
                }
            }
            seconds += quickest;
            let working_rate =
                (signal.working_rate() as f32).clamp(*SAMPLE_RATES.start(), *SAMPLE_RATES.end());
            measures.push(Measures::new(signal.wave(), &envelope, working_rate));
        }
        let mean = |field: fn(&Measures) -> f64| {
            measures.iter().map(field).sum::<f64>() / measures.len() as f64
        };
        Ok(Row {
            file: path.to_string_lossy().into_owned(),
            method,
            error: mean(|measures| measures.error),
            time_ms: 1000.0 * seconds,
            escape_percent: mean(|measures| measures.escape_percent),
            slack_db: mean(|measures| measures.slack_db),
            ripple_percent: mean(|measures| measures.ripple_percent),
        })
    };
    Recipe::all(scale).into_iter().map(row).collect()
}

fn spreadsheet(files: Vec<Vec<Row>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for mut row in files.into_iter().flatten() {
        // A spreadsheet would run such a name as a formula. This is the same path, and inert.
        if row.file.trim_start().starts_with(['=', '+', '-', '@']) && row.file != "-" {
            row.file.insert_str(0, "./");
        }
        writer.serialize(row)?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn tables(files: &[Vec<Row>]) -> Result<String> {
    type Column = (&'static str, usize, fn(&Row) -> f64);
    let measures: [Column; 5] = [
        ("Error: mean of (envelope / 2 - |wave|)², the thesis's Table 1", 4, |row| row.error),
        ("Time in ms, the thesis's Table 2", 2, |row| row.time_ms),
        ("Escape: % of the wave's area above the envelope", 2, |row| row.escape_percent),
        ("Slack: dB of area under the envelope, against the wave's", 2, |row| row.slack_db),
        ("Ripple: % by which the envelope strays from its 20 ms average", 2, |row| {
            row.ripple_percent
        }),
    ];
    let names: Vec<String> = files
        .iter()
        .map(|rows| printable(Path::new(&rows[0].file).file_name().unwrap_or_default()))
        .collect();
    let name_width = names.iter().map(|name| name.chars().count()).fold("mean".len(), usize::max);
    let mut text = String::new();
    for (title, decimals, value) in measures {
        let mut line = |name: &str, cell: &dyn Fn(usize) -> String| {
            let cells: String = files[0]
                .iter()
                .enumerate()
                .map(|(method, row)| format!("  {:>1$}", cell(method), row.method.len().max(7)))
                .collect();
            writeln!(text, "{name:<name_width$}{cells}")
        };
        line(&format!("{title}\n{:name_width$}", ""), &|method| {
            files[0][method].method.to_owned()
        })?;
        for (name, rows) in names.iter().zip(files) {
            line(name, &|method| format!("{:.decimals$}", value(&rows[method])))?;
        }
        if files.len() > 1 {
            let mean = |method: usize| {
                files.iter().map(|rows| value(&rows[method])).sum::<f64>() / files.len() as f64
            };
            line("mean", &|method| format!("{:.decimals$}", mean(method)))?;
        }
        text.push('\n');
    }
    text.pop();
    Ok(text)
}

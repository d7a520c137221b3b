//! Flags for where results go, and in what form.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use trundle_files::{Encoding, printable};

use crate::report::{Usage, require};

#[derive(Args)]
pub struct Files {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "IN")]
    pub inputs: Vec<PathBuf>,
    /// Where the result goes; - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Folder for the results of several inputs, which run in parallel
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    pub out_dir: Option<PathBuf>,
}

/// A path's extension in lower case; empty if it has none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The format that `--format` gives, or else the extension of `output`, or else the first.
pub fn format_of<Format: ValueEnum>(flag: Option<Format>, output: Option<&Path>) -> Result<Format> {
    match (flag, output.filter(|path| path.extension().is_some())) {
        (Some(format), _) => Ok(format),
        (None, None) => Ok(Format::value_variants()[0].clone()),
        (None, Some(path)) => Format::from_str(&extension(path), true).map_err(|_| {
            let values = Format::value_variants().iter().filter_map(Format::to_possible_value);
            let names: Vec<String> = values.map(|value| value.get_name().to_owned()).collect();
            Usage(format!(
                "{}: this command writes {}; use such an extension, or --format",
                printable(path),
                names.join(" or ")
            ))
            .into()
        }),
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Wav,
    Csv,
}

#[derive(Clone, Copy, ValueEnum)]
enum Bits {
    #[value(name = "16")]
    Int16,
    #[value(name = "24")]
    Int24,
    #[value(name = "float", alias = "32")]
    Float,
}

#[derive(Args)]
pub struct AudioOutput {
    /// Format of the result [default: by extension, or wav]
    #[arg(long)]
    format: Option<Format>,
    /// Sample format of a WAV result [default: float]
    #[arg(long)]
    bits: Option<Bits>,
    /// Rows per second of a CSV result [default: the sample rate]
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
}

impl AudioOutput {
    /// The encoding, and its extension.
    pub fn resolve(&self, files: &Files) -> Result<(Encoding, &'static str)> {
        if format_of(self.format, files.output.as_deref())? == Format::Csv {
            require!(self.bits.is_none(), "--bits is for WAV, and this result is CSV");
            require!(
                self.rate.is_none_or(|rate| rate > 0.0 && rate.is_finite()),
                "--rate must be above 0"
            );
            return Ok((Encoding::Csv { rows_per_second: self.rate }, "csv"));
        }
        require!(self.rate.is_none(), "--rate is for CSV; a WAV result keeps the input's rate");
        let encoding = match self.bits {
            Some(Bits::Int16) => Encoding::Int16,
            Some(Bits::Int24) => Encoding::Int24,
            Some(Bits::Float) | None => Encoding::Float,
        };
        Ok((encoding, "wav"))
    }
}

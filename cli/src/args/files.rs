//! Flags for where results go, and what they may be called.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use trundle_files::{has_media_extension, printable};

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
        (Some(format), output) => {
            let is_its_own = output.is_some_and(|path| {
                format
                    .to_possible_value()
                    .is_some_and(|value| value.matches(&extension(path), true))
            });
            let name = format
                .to_possible_value()
                .map_or_else(String::new, |value| value.get_name().to_owned());
            require_fit(output.filter(|_| !is_its_own), &name).map(|()| format)
        }
        (None, None) => Ok(Format::value_variants()[0].clone()),
        (None, Some(path)) => Format::from_str(&extension(path), true).map_err(|_| {
            let values = Format::value_variants().iter().filter_map(Format::to_possible_value);
            let names: Vec<String> = values.map(|value| value.get_name().to_owned()).collect();
            Usage(format!(
                "{}: this command writes {}; use such an extension",
                printable(path),
                names.join(if names.len() > 3 { ", " } else { " or " })
            ))
            .into()
        }),
    }
}

/// Fails if `output` is named as another kind of result than one with this extension.
fn require_fit(output: Option<&Path>, wanted: &str) -> Result<()> {
    const RESULTS: [&str; 10] =
        ["npy", "csv", "tsv", "json", "png", "svg", "jpg", "pdf", "mid", "midi"];
    let Some(path) = output else { return Ok(()) };
    let given = extension(path);
    let is_other = RESULTS.contains(&given.as_str()) || has_media_extension(path);
    require!(
        !is_other || given.starts_with(wanted),
        "{}: the result is {}; give it that extension",
        printable(path),
        wanted.to_uppercase()
    );
    Ok(())
}

pub fn require_json(files: &Files) -> Result<()> {
    require_fit(files.output.as_deref(), "json")
}

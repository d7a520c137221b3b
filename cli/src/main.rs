//! Trundle's command line: audio files in; audio, tables and pictures out.

mod args;
mod batch;
mod command;
mod commands;
mod help;
mod memory;
mod report;
mod shelf;
mod stream;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};
use trundle_dsp::Effect;
use trundle_files::Output;

use command::{Cli, Command};
use report::Report;

fn main() -> ExitCode {
    let is_brief = std::env::args_os().any(|argument| argument == "-h");
    let matches = help::arrange(Cli::command(), is_brief).get_matches();
    let command = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    let report = Report::new();
    if let Err(error) = run(command, &report) {
        report.error(&error);
    }
    report.exit_code()
}

fn run(command: Command, report: &Report) -> Result<()> {
    match command {
        Command::Envelope(args) => commands::envelope::run(&args, false, report),
        Command::Carrier(args) => commands::envelope::run(&args, true, report),
        Command::Frontiers(args) => commands::points::frontiers(&args, report),
        Command::Cycles(args) => commands::points::cycles(&args, report),
        Command::Duck(args) => commands::dynamics::run(&args, Some(Effect::Duck), report),
        Command::Unmask(args) => commands::dynamics::run(&args, Some(Effect::Unmask), report),
        Command::Follow(args) => commands::dynamics::run(&args, Some(Effect::Follow), report),
        Command::Flatten(args) => commands::dynamics::run(&args, Some(Effect::Flatten), report),
        Command::Shape(args) => commands::dynamics::run(&args, Some(Effect::Shape), report),
        Command::Hits(args) => commands::hits::run(&args, report),
        Command::Render(args) => commands::dynamics::run(&args, None, report),
        Command::Loudness(args) => commands::loudness::run(&args, report),
        Command::Presets => commands::presets::list(),
        Command::Model(args) => commands::model::fit(&args, report),
        Command::Resynth(args) => commands::model::resynthesise(&args, report),
        Command::Compare(args) => commands::compare::run(&args, report),
        Command::Plot(args) => commands::plot::run(&args, report),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut help::arrange(Cli::command(), false),
                "trundle",
                &mut script,
            );
            print(&script)
        }
    }
}

/// Writes to standard output. Unlike `print!`, it does not panic when that is closed.
fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Output::write_whole(Path::new("-"), text.as_ref())
}

//! The commands, as the user names them.

use clap::{Parser, Subcommand};

use crate::commands::{compare, dynamics, envelope, hits, loudness, model, plot, points};

/// Duck, level and follow sound, and find the envelope of any signal
#[derive(Parser)]
#[command(
    name = "trundle",
    version,
    max_term_width = 110,
    after_long_help = "\
Examples:
  trundle duck bass.wav --sidechain kick.wav -o out.wav --auto --range 12
  trundle flatten talk.wav -o level.mp3 --preset 'Podcast voice' --whole-file

It reads most audio and video files, and tables of numbers; `-` is standard input or output.
A level with no unit is in dB, and a time with no unit is in ms.
`trundle COMMAND -h` gives a command's common flags, and --help gives them all. --version gives the version.",
    help_template = "{about}\n{usage-heading} {usage}\n\n{subcommands}{after-help}"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

macro_rules! examples {
    ($first:literal, $second:literal) => {
        concat!("Examples:\n  trundle ", $first, "\n  trundle ", $second)
    };
}

#[derive(Subcommand)]
pub enum Command {
    /// Turn the main down while the key is loud
    #[command(after_help = examples!(
        "duck bass.wav --sidechain kick.wav -o out.wav --auto --range 12",
        "duck music.wav -s talk.wav -o mix.mp3 --preset 'Duck for a voice'"
    ))]
    Duck(dynamics::Args),
    /// Cut the main only in the bands where it covers the key
    #[command(after_help = examples!(
        "unmask bass.wav --sidechain kick.wav -o out.wav --auto --range 12",
        "unmask music.wav -s voice.wav -o out.wav --preset 'Vocal in a mix'"
    ))]
    Unmask(dynamics::Args),
    /// Play a curve on the beat, on MIDI notes or on the key's hits
    #[command(after_help = examples!(
        "shape pad.wav -o out.wav --tempo 127 --length 1/4",
        "shape bass.wav -o out.wav -s drums.wav --key-lowpass 120 --time 200"
    ))]
    Shape(dynamics::Args),
    /// Even out the level of a voice or an instrument
    #[command(after_help = examples!(
        "flatten talk.wav -o level.mp3 --preset 'Podcast voice' --whole-file",
        "flatten bass.wav -o out.wav --target -14 --speed 200"
    ))]
    Flatten(dynamics::Args),
    /// Give the main the key's envelope
    #[command(after_help = examples!(
        "follow pad.wav --sidechain drums.wav -o out.wav --amount 80",
        "follow voice.wav --sidechain music.wav -o out.wav --over-key 10"
    ))]
    Follow(dynamics::Args),
    /// Apply a preset, whichever mode it is for
    #[command(after_help = examples!(
        "render bass.wav -s kick.wav -o out.wav --preset 'Clean kick and bass'",
        "render talk.wav -o out.wav --preset Leveller --amount 50"
    ))]
    Render(dynamics::Args),
    /// List the factory presets
    #[command(after_help = examples!(
        "presets",
        "presets > presets.txt"
    ))]
    Presets,
    /// Measure the loudness, its range and the true peak
    #[command(after_help = examples!(
        "loudness talk.wav",
        "loudness takes/ --format json"
    ))]
    Loudness(loudness::Args),
    /// List the hits in a recording, as CSV, JSON or MIDI notes
    #[command(after_help = examples!(
        "hits kick.wav",
        "hits drums.wav --key-lowpass 120 -o kick.mid --tempo 127"
    ))]
    Hits(hits::Args),
    /// Write the envelope of each channel, as WAV, CSV or MIDI
    #[command(after_help = examples!(
        "envelope drums.wav -o envelope.csv --rate 100",
        "envelope ecg.csv -o beats.csv --scale 1.5s"
    ))]
    Envelope(envelope::Args),
    /// Draw a wave and its envelope, as PNG or SVG
    #[command(after_help = examples!(
        "plot kick.wav -o kick.png --to 250ms",
        "plot note.wav -o cycles.svg --kind cycles"
    ))]
    Plot(plot::Args),
    /// Print the peaks that the envelope rests on, as JSON
    #[command(after_help = examples!(
        "frontiers note.wav",
        "frontiers ecg.csv --scale 1.5s -o beats.json"
    ))]
    Frontiers(points::Args),
    /// Write the wave with its envelope divided out
    #[command(after_help = examples!(
        "carrier note.wav -o carrier.wav",
        "carrier note.wav -o carrier.csv --method published"
    ))]
    Carrier(envelope::Args),
    /// Print a note's frequency, cycles and average cycle, as JSON
    #[command(after_help = examples!(
        "cycles note.wav",
        "cycles note.wav --method published -o cycles.json"
    ))]
    Cycles(points::Args),
    /// Describe a note by its envelope and one cycle
    #[command(after_help = examples!(
        "model note.wav -o note.json",
        "model note.wav -o rough.json --cycle-order 8"
    ))]
    Model(model::FitArgs),
    /// Make sound from such a model
    #[command(after_help = examples!(
        "resynth note.json -o again.wav",
        "resynth note.json -o again.wav --bits 16"
    ))]
    Resynth(model::ResynthArgs),
    /// Score every way of finding the envelope on a recording
    #[command(after_help = examples!(
        "compare note.wav",
        "compare takes/ --format csv"
    ))]
    Compare(compare::Args),
    /// Print a completion script for a shell
    #[command(after_help = examples!(
        "completions bash > trundle.bash",
        "completions zsh > _trundle"
    ))]
    Completions { shell: clap_complete::Shell },
}

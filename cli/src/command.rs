//! The commands, as the user names them.

use clap::{Parser, Subcommand};

use crate::commands::{compare, dynamics, envelope, hits, loudness, model, plot, points};

/// Rolling-circle envelopes, sidechain ducking and pseudo-cycle analysis of audio files.
///
/// Reads WAV, AIFF, CAF, FLAC, Ogg, Opus, MP3, M4A and tables of numbers, and through ffmpeg most
/// other audio and video; `-` is standard input or output. Levels are in dB and times in ms.
/// The exit status is 1 for bad input and 2 for bad usage.
#[derive(Parser)]
#[command(
    name = "trundle",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  trundle envelope voice.flac -o voice.csv --rate 200
  trundle duck bass.wav --sidechain kick.wav -o ducked.wav --preset 'Kick and bass'
  trundle plot voice.flac -o voice.png
  trundle flatten film.mkv --track 2 -o level.mkv --preset 'Podcast voice' --whole-file

`trundle COMMAND --help` gives a command's flags and examples."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the envelope of each channel, as WAV, CSV or MIDI
    #[command(after_help = "\
Examples:
  trundle envelope drums.wav -o drums-envelope.wav
  trundle envelope takes/ --out-dir envelopes --format csv --rate 100
  trundle envelope drums.wav -o drums.mid --tempo 96
  trundle envelope ecg.csv -o beats.csv --sample-rate 360 --method published
  trundle envelope canary.wav -o song.csv --method jarne --bunch 35 --cutoff 300")]
    Envelope(envelope::Args),
    /// Print the points of the upper frontier, the lower frontier and the envelope, as JSON
    #[command(after_help = "Example:\n  trundle frontiers alto.wav --method published")]
    Frontiers(points::Args),
    /// Turn the main down while the key is loud
    #[command(after_help = "\
Examples:
  trundle duck bass.wav --sidechain kick.wav -o out.wav --threshold -30 --band-high 200
  trundle duck music.mp3 --sidechain voice.wav -o mix.wav --preset 'Voice over music' --add-key
  trundle duck music.mp3 --sidechain voice.wav -o out.wav --attack 1s --fade-ahead
  trundle duck music.mp3 --sidechain voice.wav -o fader.csv --gain-curve --thin 0.1")]
    Duck(dynamics::Args),
    /// Cut the main only in the bands where it covers the key
    #[command(after_help = "\
Examples:
  trundle unmask bass.wav --sidechain kick.wav -o out.wav --range 12
  trundle unmask band.wav --sidechain vocal.wav -o out.wav --preset 'Vocal in a mix'")]
    Unmask(dynamics::Args),
    /// Give the main the key's envelope
    #[command(
        after_help = "Example:\n  trundle follow pad.wav --sidechain loop.wav -o out.wav --amount 80"
    )]
    Follow(dynamics::Args),
    /// Level the main toward a target
    #[command(after_help = "\
Examples:
  trundle flatten talk.flac -o out.mp3 --preset 'Podcast voice' --whole-file
  trundle flatten talk.flac -o out.wav --target-lufs -23 --ceiling -2
  trundle flatten bass.wav -o out.wav --target -14 --speed 200")]
    Flatten(dynamics::Args),
    /// Play a drawn curve on the beat, on MIDI notes or on the key's hits
    #[command(after_help = "\
Examples:
  trundle shape pad.wav -o out.wav --trigger beat --tempo 127 --length 1/4
  trundle shape bass.wav -o out.wav --trigger note --notes kick.mid --length 1/8
  trundle shape bass.wav -o out.wav --trigger hit --sidechain drums.wav --key-lowpass 120 --time 200
  trundle shape bass.wav -o out.wav --tempo 127 --fit kick.wav")]
    Shape(dynamics::Args),
    /// List the hits in a recording with their levels, as CSV, JSON or MIDI notes
    #[command(after_help = "\
Examples:
  trundle hits kick.wav
  trundle hits drums.wav --key-lowpass 120 -o kick.mid --tempo 127")]
    Hits(hits::Args),
    /// Duck, unmask, follow, flatten or shape, as a preset or --mode says
    #[command(
        after_help = "Example:\n  trundle render pad.wav --sidechain loop.wav -o out.wav --preset mine.toml"
    )]
    Render(dynamics::Args),
    /// Measure the integrated loudness, the loudness range and the true peak
    #[command(after_help = "\
Examples:
  trundle loudness episode.mp3
  trundle loudness takes/ --format json")]
    Loudness(loudness::Args),
    /// List the factory presets
    Presets,
    /// Write the wave divided by its envelope
    #[command(
        after_help = "Example:\n  trundle carrier piano.wav -o carrier.wav --method published"
    )]
    Carrier(envelope::Args),
    /// Print the pseudo-cycles, frequency, phase and average cycle, as JSON
    #[command(after_help = "Example:\n  trundle cycles alto.wav | jq '.channels[0].frequency_hz'")]
    Cycles(points::Args),
    /// Describe a pitched sound by an envelope, a cycle and the cycles' starts
    #[command(after_help = "Example:\n  trundle model alto.wav -o alto.json --cycle-order 48")]
    Model(model::FitArgs),
    /// Make sound from a model
    #[command(after_help = "Example:\n  trundle resynth alto.json -o alto-again.wav")]
    Resynth(model::ResynthArgs),
    /// Measure every method's error, time, fit and ripple
    #[command(after_help = "Example:\n  trundle compare recordings/ --format csv")]
    Compare(compare::Args),
    /// Draw a wave with its frontiers, methods, carrier, spectra or cycles, as PNG or SVG
    #[command(after_help = "\
Examples:
  trundle plot kick.wav -o kick.png --to 250
  trundle plot alto.wav -o cycles.svg --kind cycles")]
    Plot(plot::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  trundle completions bash > ~/.local/share/bash-completion/completions/trundle"
    )]
    Completions { shell: clap_complete::Shell },
}

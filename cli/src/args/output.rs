//! Flags for the form of a result that has a value for every frame.

use anyhow::Result;
use clap::{Args, ValueEnum};
use trundle_dsp::Unit;
use trundle_files::{Controller, Curve, CurveFormat, Encoding};

use super::{Files, format_of, hertz, number, whole};
use crate::report::require;

/// The modulation wheel, and expression.
const ENVELOPE_CONTROLLER: u8 = 1;
const GAIN_CONTROLLER: u8 = 11;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Wav,
    Csv,
    /// An envelope or a gain as a MIDI controller
    #[value(alias = "midi")]
    Mid,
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

/// How a result is written.
#[derive(Clone, Copy)]
pub enum Form {
    Samples(Encoding),
    /// With the most readings a second.
    Curve(Curve, CurveFormat, Option<f64>),
}

impl Form {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Samples(Encoding::Csv { .. }) | Self::Curve(_, CurveFormat::Csv { .. }, _) => {
                "csv"
            }
            Self::Samples(_) => "wav",
            Self::Curve(..) => "mid",
        }
    }
}

#[derive(Args)]
pub struct AudioOutput {
    /// Format of the result [default: by extension, or wav]
    #[arg(long)]
    format: Option<Format>,
    /// Sample format of a WAV result [default: float]
    #[arg(long)]
    bits: Option<Bits>,
    /// Rows a second, each with the peak until the next [default: the sample rate, or 200 for MIDI]
    #[arg(long, value_name = "HZ", value_parser = hertz(1e-9..=1e11))]
    rate: Option<f64>,
}

#[derive(Args, Default, Clone)]
pub struct CurveOutput {
    /// CSV: keep only the rows that lines between them need to stay within this many dB
    #[arg(long, value_name = "DB", value_parser = number(Unit::Db, 0.001..=24.0), help_heading = "Automation")]
    thin: Option<f64>,
    /// The session's tempo, for a MIDI result and for Shape [default for MIDI: 120]
    #[arg(long, value_name = "BPM", value_parser = number(Unit::Ratio, 4.0..=1000.0), help_heading = "Automation")]
    pub tempo: Option<f64>,
    /// MIDI: the controller [default: 1 for an envelope, 11 for a gain]
    #[arg(long, value_name = "N", value_parser = whole(0..=119), help_heading = "Automation")]
    midi_cc: Option<usize>,
    /// MIDI: the channel [default: 1]
    #[arg(long, value_name = "N", value_parser = whole(1..=16), help_heading = "Automation")]
    midi_channel: Option<usize>,
}

impl AudioOutput {
    pub fn is_midi(&self, files: &Files) -> Result<bool> {
        Ok(format_of(self.format, files.output.as_deref())? == Format::Mid)
    }

    /// `curve` says what the result is, if it is not sound.
    pub fn resolve(
        &self,
        files: &Files,
        curve: Option<Curve>,
        flags: &CurveOutput,
    ) -> Result<Form> {
        let format = format_of(self.format, files.output.as_deref())?;
        require!(self.bits.is_none() || format == Format::Wav, "--bits is for WAV");
        require!(
            self.rate.is_none() || format != Format::Wav,
            "--rate is for CSV and MIDI; a WAV result keeps the input's rate"
        );
        require!(
            flags.thin.is_none() || (format == Format::Csv && curve.is_some()),
            "--thin is for an envelope or a --gain-curve as CSV"
        );
        let has_midi_flags =
            flags.tempo.is_some() || flags.midi_cc.is_some() || flags.midi_channel.is_some();
        require!(
            !has_midi_flags || format == Format::Mid,
            "--tempo, --midi-cc and --midi-channel are for a MIDI result"
        );
        require!(
            format != Format::Mid || curve.is_some(),
            "only an envelope or a gain can be written as MIDI; this result is wav or csv"
        );
        Ok(match (format, curve) {
            (Format::Mid, Some(curve)) => {
                let usual =
                    if curve == Curve::Envelope { ENVELOPE_CONTROLLER } else { GAIN_CONTROLLER };
                let mut controller =
                    Controller::new(flags.midi_cc.map_or(usual, |number| number as u8));
                controller.channel =
                    flags.midi_channel.map_or(controller.channel, |channel| channel as u8);
                controller.tempo = flags.tempo.unwrap_or(controller.tempo);
                Form::Curve(curve, CurveFormat::Midi(controller), self.rate)
            }
            (Format::Csv, Some(curve)) => Form::Curve(
                curve,
                CurveFormat::Csv { thinning_db: flags.thin.map(|db| db as f32) },
                self.rate,
            ),
            (Format::Csv, None) => Form::Samples(Encoding::Csv { rows_per_second: self.rate }),
            _ => Form::Samples(match self.bits {
                Some(Bits::Int16) => Encoding::Int16,
                Some(Bits::Int24) => Encoding::Int24,
                Some(Bits::Float) | None => Encoding::Float,
            }),
        })
    }
}

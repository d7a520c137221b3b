//! Flags for the form of a result that has a value for every frame.

use anyhow::Result;
use clap::{Args, ValueEnum};
use trundle_dsp::Unit;
use trundle_files::{Controller, Curve, CurveFormat, Encoding, Medium, Publication};

use super::{Files, format_of, hertz, number, whole};
use crate::report::require;

/// The modulation wheel, and expression.
const ENVELOPE_CONTROLLER: u8 = 1;
const GAIN_CONTROLLER: u8 = 11;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Wav,
    Csv,
    #[value(alias = "midi")]
    Mid,
    Npy,
    Flac,
    Mp3,
    M4a,
    Opus,
    Mp4,
    Mov,
    Mkv,
    Webm,
}

impl Format {
    fn medium(self) -> Option<Medium> {
        match self {
            Self::Wav | Self::Csv | Self::Mid | Self::Npy => None,
            Self::Flac => Some(Medium::Flac),
            Self::Mp3 => Some(Medium::Mp3),
            Self::M4a => Some(Medium::M4a),
            Self::Opus => Some(Medium::Opus),
            Self::Mp4 => Some(Medium::Mp4),
            Self::Mov => Some(Medium::Mov),
            Self::Mkv => Some(Medium::Mkv),
            Self::Webm => Some(Medium::Webm),
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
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
    Array,
    Published(Publication),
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
            Self::Array => "npy",
            Self::Published(publication) => publication.medium.extension(),
            Self::Curve(..) => "mid",
        }
    }
}

#[derive(Args)]
pub struct AudioOutput {
    /// Format of the result. mid is a MIDI controller, npy is NumPy's, and a video keeps the input's picture [default: by extension, or wav]
    #[arg(long)]
    format: Option<Format>,
    /// Sample format of a WAV or FLAC result [default: float, or 24 for FLAC]
    #[arg(long)]
    bits: Option<Bits>,
    /// Of MP3, M4A, Opus or a video's sound, in kbit/s [default: 192 for stereo, or 128 in Opus]
    #[arg(long, alias = "bitrate", value_name = "KBPS", value_parser = bit_rate)]
    bit_rate: Option<u32>,
    /// CSV and MIDI: rows a second, each with the peak until the next [default: the sample rate, or 200 for MIDI]
    #[arg(long, value_name = "HZ", value_parser = hertz(1e-9..=1e11))]
    rate: Option<f64>,
}

#[derive(Args, Default, Clone)]
pub struct CurveOutput {
    /// CSV: keep only the rows that lines between them need to stay within this many dB
    #[arg(long, value_name = "DB", value_parser = number(Unit::Db, 0.001..=24.0))]
    thin: Option<f64>,
    /// The session's tempo [default for a MIDI result: 120]
    #[arg(long, value_name = "BPM", value_parser = number(Unit::Ratio, 4.0..=1000.0))]
    pub tempo: Option<f64>,
    /// MIDI: the controller [default: 1 for an envelope, 11 for a gain]
    #[arg(long, value_name = "N", value_parser = whole(0..=119))]
    midi_cc: Option<usize>,
    /// MIDI: the channel [default: 1]
    #[arg(long, value_name = "N", value_parser = whole(1..=16))]
    midi_channel: Option<usize>,
}

/// It takes `128` and `128k` alike.
fn bit_rate(text: &str) -> Result<u32, String> {
    whole(6..=2048)(text.trim_end_matches(['k', 'K'])).map(|rate| rate as u32)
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
        let (medium, is_lossless) = (format.medium(), matches!(format, Format::Wav | Format::Flac));
        require!(self.bits.is_none() || is_lossless, "--bits is for WAV and FLAC");
        require!(self.bits != Some(Bits::Float) || medium.is_none(), "FLAC has 16 or 24 bits");
        require!(
            self.bit_rate.is_none() || (medium.is_some() && !is_lossless),
            "--bit-rate is for MP3, M4A, Opus and video"
        );
        require!(
            curve.is_none() || medium.is_none(),
            "an envelope or a gain is written as wav, csv, npy or mid"
        );
        require!(
            self.rate.is_none() || matches!(format, Format::Csv | Format::Mid),
            "--rate is for CSV and MIDI; sound keeps the input's rate"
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
        if let Some(mut publication) = medium.map(Publication::new) {
            publication.bit_rate = self.bit_rate;
            publication.has_16_bits = self.bits == Some(Bits::Int16);
            return Ok(Form::Published(publication));
        }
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
            (Format::Npy, _) => Form::Array,
            (Format::Csv, None) => Form::Samples(Encoding::Csv { rows_per_second: self.rate }),
            _ => Form::Samples(match self.bits {
                Some(Bits::Int16) => Encoding::Int16,
                Some(Bits::Int24) => Encoding::Int24,
                Some(Bits::Float) | None => Encoding::Float,
            }),
        })
    }
}

//! An envelope or a gain as automation: only the points that matter, as CSV or as a MIDI file.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use trundle_dsp::{db_to_gain, gain_to_db, peak};

use super::Output;
use super::midi::{Controller, Track};
use super::rows::Rows;
use super::sheet::Sheet;
use crate::{Block, Provenance};

/// A MIDI file takes this many readings a second, as the plugin's output does.
const MIDI_RATE: f64 = 200.0;
/// The level of an envelope at the controller's zero, as in the plugin.
const MIDI_BOTTOM_DB: f32 = -60.0;
/// Nothing under this level matters, and a gain is written as no lower.
const FAINTEST_DB: f32 = -96.0;

/// What the values are. Both come as amplitudes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// MIDI has its loudest channel, from -60 to 0 dB.
    Envelope,
    /// CSV has it in dB. MIDI has it as a volume controller would: 40 dB for each factor of ten.
    Gain {
        /// The gain at the controller's top.
        top_db: f32,
    },
}

/// How a curve is written.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum CurveFormat {
    /// A time and a column for each channel.
    Csv {
        /// Leaves out the rows that straight lines between the others come within this many dB of.
        thinning_db: Option<f32>,
    },
    /// A standard MIDI file with a message for each change.
    Midi(Controller),
}

enum Points {
    Csv(Sheet, Option<Thinner>),
    Midi(Track),
}

/// Writes a curve of any length. Each reading is the most extreme of its interval.
pub struct CurveWriter {
    output: Output,
    curve: Curve,
    rows: Rows,
    points: Points,
    sample_rate: f64,
    frames: u64,
    /// Room for a gain in dB, and for text.
    decibels: Block,
    bytes: Vec<u8>,
}

impl CurveWriter {
    /// Starts a file. `rate` is the most readings a second.
    pub fn create(
        path: &Path,
        curve: Curve,
        format: CurveFormat,
        shape: (f64, usize),
        rate: Option<f64>,
    ) -> Result<Self> {
        Self::create_like(path, curve, format, shape, rate, &Provenance::default())
    }

    /// The same with the times and the headings of a table, if `provenance` has them.
    pub fn create_like(
        path: &Path,
        curve: Curve,
        format: CurveFormat,
        (sample_rate, channels): (f64, usize),
        rate: Option<f64>,
        provenance: &Provenance,
    ) -> Result<Self> {
        let mut output = Output::create(path)?;
        let (points, rate) = match format {
            CurveFormat::Midi(controller) => {
                (Points::Midi(Track::new(controller)?), rate.or(Some(MIDI_RATE.min(sample_rate))))
            }
            CurveFormat::Csv { thinning_db } => {
                let sheet = Sheet::new(sample_rate, provenance);
                let headings = match curve {
                    Curve::Envelope => sheet.headings(channels, None),
                    Curve::Gain { .. } => sheet.headings(1, Some("gain_db")),
                };
                output.write(headings.as_bytes())?;
                (
                    Points::Csv(
                        sheet,
                        thinning_db.map(|tolerance_db| Thinner::new(curve, tolerance_db)),
                    ),
                    rate,
                )
            }
        };
        let rows = Rows::new(sample_rate, rate).with_context(|| output.name().to_owned())?;
        Ok(Self {
            output,
            curve,
            rows,
            points,
            sample_rate,
            frames: 0,
            decibels: vec![Vec::new()],
            bytes: Vec::new(),
        })
    }

    /// Appends these frames of `block`. A gain has one channel.
    pub fn write(&mut self, block: &Block, frames: Range<usize>) -> Result<()> {
        self.frames += frames.len() as u64;
        let row = |seconds: f64, values: &[f32]| {
            self.points.push(self.curve, seconds, values, &mut self.bytes)
        };
        if self.curve == Curve::Envelope {
            self.rows.push(block, frames, row);
        } else {
            self.decibels[0].clear();
            self.decibels[0].extend(
                block[0][frames.clone()]
                    .iter()
                    .map(|&gain| (1000.0 * gain_to_db(gain).max(FAINTEST_DB)).round() / 1000.0),
            );
            self.rows.push(&self.decibels, 0..frames.len(), row);
        }
        self.output.write(&std::mem::take(&mut self.bytes))
    }

    /// Completes the file.
    pub fn finish(mut self) -> Result<()> {
        self.rows.finish(|seconds, values| {
            self.points.push(self.curve, seconds, values, &mut self.bytes)
        });
        match self.points {
            Points::Csv(sheet, thinner) => thinner
                .into_iter()
                .for_each(|mut thinner| thinner.keep_latest(&sheet, &mut self.bytes)),
            Points::Midi(track) => self.bytes = track.finish(self.frames as f64 / self.sample_rate),
        }
        self.output.write(&self.bytes)?;
        self.output.finish()
    }
}

impl Points {
    fn push(&mut self, curve: Curve, seconds: f64, values: &[f32], bytes: &mut Vec<u8>) {
        match (self, curve) {
            (Self::Csv(sheet, None), _) => sheet.write_row(bytes, seconds, values),
            (Self::Csv(sheet, Some(thinner)), _) => thinner.push(seconds, values, sheet, bytes),
            (Self::Midi(track), Curve::Envelope) => {
                track.push(seconds, 1.0 - gain_to_db(peak(values)) / MIDI_BOTTOM_DB)
            }
            (Self::Midi(track), Curve::Gain { top_db }) => {
                track.push(seconds, db_to_gain((values[0] - top_db) / 2.0))
            }
        }
    }
}

/// Keeps a row only when no straight line from the last one that was kept passes near all between.
struct Thinner {
    curve: Curve,
    tolerance_db: f32,
    /// Each is a time and its values.
    kept: Option<(f64, Vec<f32>)>,
    latest: Option<(f64, Vec<f32>)>,
    /// By channel, the slopes from `kept` that pass near every row since.
    slopes: Vec<[f64; 2]>,
}

impl Thinner {
    fn new(curve: Curve, tolerance_db: f32) -> Self {
        Self { curve, tolerance_db, kept: None, latest: None, slopes: Vec::new() }
    }

    fn push(&mut self, seconds: f64, values: &[f32], sheet: &Sheet, bytes: &mut Vec<u8>) {
        let fits = |(start, from): &(f64, Vec<f32>)| {
            let slopes =
                values.iter().zip(from).map(|(to, from)| f64::from(to - from) / (seconds - start));
            slopes.zip(&self.slopes).all(|(slope, [least, most])| (*least..=*most).contains(&slope))
        };
        if !self.kept.as_ref().is_none_or(fits) {
            self.keep_latest(sheet, bytes);
        }
        let latest = self.latest.get_or_insert_default();
        latest.0 = seconds;
        values.clone_into(&mut latest.1);
        let Some((start, from)) = &self.kept else { return self.keep_latest(sheet, bytes) };
        for ((slopes, &from), &value) in self.slopes.iter_mut().zip(from).zip(values) {
            let room = match self.curve {
                Curve::Envelope => (value.abs() * (1.0 - db_to_gain(-self.tolerance_db)))
                    .max(db_to_gain(FAINTEST_DB)),
                Curve::Gain { .. } => self.tolerance_db,
            };
            let [least, most] =
                [-room, room].map(|offset| f64::from(value + offset - from) / (seconds - start));
            *slopes = [slopes[0].max(least), slopes[1].min(most)];
        }
    }

    fn keep_latest(&mut self, sheet: &Sheet, bytes: &mut Vec<u8>) {
        if let Some((seconds, values)) = self.latest.take() {
            sheet.write_row(bytes, seconds, &values);
            self.slopes = vec![[f64::MIN, f64::MAX]; values.len()];
            self.kept = Some((seconds, values));
        }
    }
}

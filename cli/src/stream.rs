//! Writes results, and runs a file through a real-time processor in constant memory.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use trundle_dsp::Meter;
use trundle_files::{
    AudioReader, AudioWriter, Block, CurveWriter, Loudness, Pass, Process, Publisher, printable,
};

use crate::args::Form;
use crate::report::Report;

/// The most samples in a block. The result is the same for any block, so a longer one is cut.
const MOST_BLOCK_SAMPLES: usize = 1 << 22;

pub enum Writer {
    Samples(AudioWriter),
    Published(Box<Publisher>),
    Curve(CurveWriter),
}

impl Writer {
    /// For a result that stands for what `reader` has, in `channels`.
    pub fn like(
        reader: &AudioReader,
        channels: usize,
        frames: Option<u64>,
        output: &Path,
        form: Form,
        report: &Report,
    ) -> Result<Self> {
        let shape = (reader.exact_sample_rate(), channels);
        if form.extension() == "wav" && shape.0 != f64::from(reader.sample_rate()) {
            report.warn([format!(
                "{}: WAV takes only whole rates up to 100 MHz, so {} Hz is written as {}; CSV keeps it",
                printable(output),
                shape.0 as f32,
                reader.sample_rate()
            )]);
        }
        let mut provenance = reader.provenance().clone();
        if channels != reader.channels() {
            provenance.forget_channels();
        }
        Ok(match form {
            Form::Samples(encoding) => Self::Samples(AudioWriter::create_like(
                output,
                encoding,
                shape,
                frames,
                &provenance,
            )?),
            Form::Array => Self::Samples(AudioWriter::create_npy(output, channels, frames)?),
            Form::Published(publication) => {
                Self::Published(Publisher::create(output, publication, reader)?.into())
            }
            Form::Curve(curve, format, rate) => Self::Curve(CurveWriter::create_like(
                output,
                curve,
                format,
                shape,
                rate,
                &provenance,
            )?),
        })
    }

    pub fn write(&mut self, block: &Block, frames: Range<usize>) -> Result<()> {
        match self {
            Self::Samples(writer) => writer.write(block, frames),
            Self::Published(writer) => writer.write(block, frames),
            Self::Curve(writer) => writer.write(block, frames),
        }
    }

    /// `remedy` goes with a warning that the result is too loud. Without one the result is not for playing.
    /// Returns what an encoded file measures.
    pub fn finish(self, remedy: Option<&str>, report: &Report) -> Result<Option<Loudness>> {
        match self {
            Self::Samples(writer) => {
                let over = writer
                    .over_full_scale()
                    .zip(remedy)
                    .map(|(warning, remedy)| format!("{warning}{remedy}"));
                report.warn(writer.finish()?.or(over));
            }
            Self::Published(writer) => {
                let (loudness, warnings) = writer.finish()?;
                report.warn(warnings);
                return Ok(Some(loudness));
            }
            Self::Curve(writer) => writer.finish()?,
        }
        Ok(None)
    }
}

/// One pass from a reader to a file.
pub struct Stream<'a> {
    pub output: &'a Path,
    pub form: Form,
    /// The result is the last of the channels that `process` leaves in a block.
    pub channels: usize,
    pub pass: Pass,
    /// Whether `process` may make the result longer than the input.
    pub may_outlast: bool,
    /// For [`Writer::finish`].
    pub remedy: Option<&'a str>,
    /// It gets the result.
    pub meter: Option<Meter>,
}

impl Stream<'_> {
    /// `channels` is the most that any input has.
    pub fn block_frames(wanted: usize, channels: usize) -> usize {
        wanted.min(MOST_BLOCK_SAMPLES / channels)
    }

    /// Calls `process` on each block of the input, and then on one latency of silence.
    pub fn run(
        &mut self,
        mut reader: AudioReader,
        report: &Report,
        process: &mut impl Process,
    ) -> Result<Option<Loudness>> {
        let mut writer = Writer::like(
            &reader,
            self.channels,
            reader.exact_frames().filter(|_| !self.may_outlast),
            self.output,
            self.form,
            report,
        )?;
        let bar = report.bar(reader.name(), reader.claimed_frames());
        self.pass.run(&mut reader, process, |block, kept, read| {
            block.drain(..block.len() - self.channels);
            if let Some(meter) = &mut self.meter {
                meter.process(
                    &block.iter().map(|channel| &channel[kept.clone()]).collect::<Vec<_>>(),
                );
            }
            bar.inc(read as u64);
            writer.write(block, kept)
        })?;
        report.on_reading(&reader);
        writer.finish(self.remedy, report)
    }
}

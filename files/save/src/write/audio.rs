//! Encodes samples as they come.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Output;
use super::rows::Rows;
use super::sheet::Sheet;
use super::wav::{self, Description};
use crate::{Audio, Block, Provenance};

/// How samples are written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    /// 32-bit float WAV.
    Float,
    /// 24-bit WAV, rounded without dither.
    Int24,
    /// 16-bit WAV, rounded without dither.
    Int16,
    /// A time in seconds and a column to a channel. Each row has the sample that is furthest from zero
    /// between its time and the next row's.
    Csv {
        /// At most the sample rate, which is the default.
        rows_per_second: Option<f64>,
    },
}

/// A warning if a result with this `peak` would clip when it is played.
pub fn over_full_scale(peak: f32) -> Option<String> {
    let over_db = (10.0 * trundle_dsp::gain_to_db(peak)).ceil() / 10.0;
    (peak > 1.0)
        .then(|| format!("the result peaks at +{over_db:.1} dBFS, and will clip when it is played"))
}

/// Frames come one after another, which for channels by frames is Fortran's order.
fn npy_header(&Description { channels, .. }: &Description, frames: Option<u64>) -> Vec<u8> {
    let frames = frames.unwrap_or(0);
    let shape = if channels == 1 { format!("{frames},") } else { format!("{channels}, {frames}") };
    let fields = format!("{{'descr': '<f4', 'fortran_order': True, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{fields:<117}\n").as_bytes()].concat()
}

/// Writes audio of any length in constant memory.
pub struct AudioWriter {
    output: Output,
    encoding: Encoding,
    description: Description,
    frames: u64,
    /// Makes the start of the file.
    header: fn(&Description, Option<u64>) -> Vec<u8>,
    /// For CSV.
    rows: Option<(Rows, Sheet)>,
    clipped_samples: u64,
    peak: f32,
    bytes: Vec<u8>,
}

impl AudioWriter {
    /// Starts a file. `frames`, if it is certain, gives a pipe a complete header.
    pub fn create(
        path: &Path,
        encoding: Encoding,
        sample_rate: u32,
        channels: usize,
        frames: Option<u64>,
    ) -> Result<Self> {
        Self::create_like(
            path,
            encoding,
            (sample_rate.into(), channels),
            frames,
            &Provenance::default(),
        )
    }

    /// The same for a result that is to take another recording's place. WAV rounds the rate.
    pub fn create_like(
        path: &Path,
        encoding: Encoding,
        shape: (f64, usize),
        frames: Option<u64>,
        provenance: &Provenance,
    ) -> Result<Self> {
        Self::create_in(Output::create(path)?, encoding, shape, frames, provenance)
    }

    /// The same in an output that has been started.
    #[doc(hidden)]
    pub fn create_in(
        mut output: Output,
        encoding: Encoding,
        (sample_rate, channels): (f64, usize),
        frames: Option<u64>,
        provenance: &Provenance,
    ) -> Result<Self> {
        let sample_bytes = match encoding {
            Encoding::Int16 => 2,
            Encoding::Int24 => 3,
            Encoding::Float | Encoding::Csv { .. } => 4,
        };
        let description = Description {
            sample_rate: crate::whole_rate(sample_rate),
            channels,
            sample_bytes,
            provenance: provenance.clone(),
        };
        let mut rows = None;
        if let Encoding::Csv { rows_per_second } = encoding {
            let sheet = Sheet::new(sample_rate, provenance);
            output.write(sheet.headings(channels, None).as_bytes())?;
            let timed = Rows::new(sample_rate, rows_per_second)
                .with_context(|| output.name().to_owned())?;
            rows = Some((timed, sheet));
        } else {
            output.write(&wav::header(&description, frames))?;
        }
        Ok(Self {
            output,
            encoding,
            description,
            frames: 0,
            header: wav::header,
            rows,
            clipped_samples: 0,
            peak: 0.0,
            bytes: Vec::new(),
        })
    }

    /// Starts an array of NumPy's: float32, with one axis for mono, and otherwise channels by frames. A pipe needs
    /// the `frames`.
    pub fn create_npy(path: &Path, channels: usize, frames: Option<u64>) -> Result<Self> {
        let output = Output::create(path)?;
        let can_rewrite = output.staged_path().is_some();
        ensure!(
            frames.is_some() || can_rewrite,
            "{}: an array starts with its length, which is not known; write a file",
            output.name()
        );
        let unused = Output::to_stream("", std::io::sink());
        let plain = Self::create_in(
            unused,
            Encoding::Float,
            (1.0, channels),
            None,
            &Provenance::default(),
        )?;
        let mut writer = Self { output, header: npy_header, ..plain };
        writer.output.write(&npy_header(&writer.description, frames)).map(|()| writer)
    }

    /// Writes a whole recording. Returns a warning if it clipped.
    pub fn write_whole(path: &Path, encoding: Encoding, audio: &Audio) -> Result<Option<String>> {
        let mut writer = Self::create(
            path,
            encoding,
            audio.sample_rate,
            audio.channels.len(),
            Some(audio.frames() as u64),
        )?;
        for start in (0..audio.frames()).step_by(4096) {
            writer.write(&audio.channels, start..audio.frames().min(start + 4096))?;
        }
        writer.finish()
    }

    /// Appends these frames of `block`.
    pub fn write(&mut self, block: &Block, frames: Range<usize>) -> Result<()> {
        self.bytes.clear();
        self.peak = block
            .iter()
            .map(|channel| trundle_dsp::peak(&channel[frames.clone()]))
            .fold(self.peak, f32::max);
        match self.encoding {
            Encoding::Float => self.interleave(block, frames.clone(), f32::to_le_bytes),
            Encoding::Int24 => self.quantise::<3>(block, frames.clone()),
            Encoding::Int16 => self.quantise::<2>(block, frames.clone()),
            Encoding::Csv { .. } => {}
        }
        if let Some((rows, sheet)) = &mut self.rows {
            rows.push(block, frames.clone(), |seconds, values| {
                sheet.write_row(&mut self.bytes, seconds, values)
            });
        }
        self.frames += frames.len() as u64;
        self.output.write(&self.bytes)
    }

    /// A warning if it is a float WAV that passes full scale so far, and so would clip when it is played.
    pub fn over_full_scale(&self) -> Option<String> {
        let warning = over_full_scale(self.peak).filter(|_| self.encoding == Encoding::Float)?;
        Some(format!("{}: {warning}", self.output.name()))
    }

    /// Completes the file. Returns a warning if it clipped.
    pub fn finish(mut self) -> Result<Option<String>> {
        if let Some((rows, sheet)) = &mut self.rows {
            self.bytes.clear();
            rows.finish(|seconds, values| sheet.write_row(&mut self.bytes, seconds, values));
            self.output.write(&self.bytes)?;
        } else {
            if self.frames * (self.description.channels * self.description.sample_bytes) as u64 % 2
                == 1
            {
                self.output.write(&[0])?;
            }
            self.output.rewrite_start(&(self.header)(&self.description, Some(self.frames)))?;
        }
        let warning = (self.clipped_samples > 0).then(|| {
            let (name, count, over_db) = (self.output.name(), self.clipped_samples, trundle_dsp::gain_to_db(self.peak));
            format!("{name}: {count} samples were clipped, by up to {over_db:.1} dB; lower the gain or write float")
        });
        self.output.finish().map(|()| warning)
    }

    fn interleave<const BYTES: usize>(
        &mut self,
        block: &Block,
        frames: Range<usize>,
        encode: impl Fn(f32) -> [u8; BYTES],
    ) {
        self.bytes.resize(frames.len() * block.len() * BYTES, 0);
        for (channel, samples) in block.iter().enumerate() {
            let slots = self.bytes.as_chunks_mut::<BYTES>().0.chunks_exact_mut(block.len());
            slots
                .zip(&samples[frames.clone()])
                .for_each(|(frame, &sample)| frame[channel] = encode(sample));
        }
    }

    fn quantise<const BYTES: usize>(&mut self, block: &Block, frames: Range<usize>) {
        for samples in block.iter().map(|channel| &channel[frames.clone()]) {
            self.clipped_samples +=
                samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        }
        let full_scale = (1 << (8 * BYTES - 1)) as f32;
        self.interleave::<BYTES>(block, frames, |sample| {
            let bytes = ((sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32)
                .to_le_bytes();
            std::array::from_fn(|index| bytes[index])
        });
    }
}

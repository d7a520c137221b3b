//! The file that `trundle model` writes and `trundle resynth` reads.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use trundle_dsp::analysis::Model;

use crate::{Audio, Block, FILE_RATES, MOST_CHANNELS, Output, input_name, printable, text};

const FORMAT: &str = "trundle-model";
const VERSION: u64 = 1;
/// An hour of a 2 kHz tone takes 100 MB.
const MOST_BYTES: u64 = 1 << 30;

/// A sound as pseudo-cycle models.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelFile {
    format: String,
    version: u64,
    /// In Hz.
    pub sample_rate: u32,
    /// The sound's length.
    pub frames: usize,
    /// `None` stands for a channel without pitch, which comes back silent.
    pub channels: Vec<Option<Model>>,
}

/// What every version has.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

impl ModelFile {
    /// A file of today's version.
    pub fn new(sample_rate: u32, frames: usize, channels: Vec<Option<Model>>) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, sample_rate, frames, channels }
    }

    /// Reads and checks a model file.
    pub fn load(path: &Path) -> Result<Self> {
        text::read(path, MOST_BYTES)
            .and_then(|bytes| Self::parse(&bytes))
            .with_context(|| input_name(path))
    }

    /// Reads and checks the contents of a model file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = text::decode(bytes).context("it is not a model file")?;
        let one_line = |error: serde_json::Error| anyhow::Error::msg(printable(error.to_string()));
        let header: Header =
            serde_json::from_str(&text).map_err(one_line).context("it is not a model file")?;
        ensure!(
            header.format.as_deref() == Some(FORMAT),
            "it is not a model file: its \"format\" is not \"{FORMAT}\""
        );
        let version =
            header.version.filter(|&version| version > 0).context("it has no \"version\"")?;
        ensure!(version <= VERSION, "it is a version {version} model, and needs a newer Trundle");

        let file: Self = serde_json::from_str(&text).map_err(one_line)?;
        ensure!(
            FILE_RATES.contains(&file.sample_rate.into()),
            "a sample rate of {} Hz is outside 1 Hz to 100 MHz",
            file.sample_rate
        );
        ensure!(
            (1..=MOST_CHANNELS).contains(&file.channels.len()),
            "it must have 1 to {MOST_CHANNELS} channels"
        );
        let samples = file.frames.saturating_mul(file.channels.len());
        ensure!(
            samples <= Audio::MOST_SAMPLES,
            "it claims {samples} samples, over the limit of {}",
            Audio::MOST_SAMPLES
        );
        for (model, channel) in file.channels.iter().zip(1..) {
            model
                .as_ref()
                .map(Model::validate)
                .transpose()
                .with_context(|| format!("channel {channel}"))?;
        }
        Ok(file)
    }

    /// The first channel that has a model, and a warning for each that has none.
    pub fn first_model(&self) -> Result<(&Model, Vec<String>)> {
        let first = self.channels.iter().flatten().next().ok_or(trundle_dsp::Error::Unpitched)?;
        let unpitched = self.channels.iter().zip(1..).filter(|(model, _)| model.is_none());
        Ok((
            first,
            unpitched
                .map(|(_, channel)| {
                    format!("channel {channel} is unpitched, and will come back silent")
                })
                .collect(),
        ))
    }

    /// These frames of its sound.
    pub fn render(&self, frames: Range<usize>) -> Block {
        let channel = |model: &Option<Model>| {
            model
                .as_ref()
                .map_or_else(|| vec![0.0; frames.len()], |model| model.render(frames.clone()))
        };
        self.channels.iter().map(channel).collect()
    }

    /// Writes it, whole or not at all. Returns its size in bytes.
    pub fn save(&self, path: &Path) -> Result<usize> {
        let text = serde_json::to_string(self)? + "\n";
        Output::write_whole(path, text.as_bytes()).map(|()| text.len())
    }
}

//! Keeps a long recording in a temporary file, so that only one channel need be in memory.

use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};
use trundle_files::{Audio, AudioReader, Block, Temporary};

/// The file has this many samples of each channel in turn, over all channels.
const ROUND_SAMPLES: usize = 1 << 18;
const FAULT: &str = "cannot keep it in a temporary file";

pub struct Shelf {
    file: Temporary,
    channels: usize,
    /// In a round, and in all.
    round_frames: usize,
    pub frames: usize,
}

impl Shelf {
    /// Takes all of `reader`.
    pub fn fill(reader: &mut AudioReader) -> Result<Self> {
        let (name, channels) = (reader.name().to_owned(), reader.channels());
        let file = Temporary::private().with_context(|| format!("{name}: {FAULT}"))?;
        let (mut shelf, mut block) = (
            Self { file, channels, round_frames: ROUND_SAMPLES / channels, frames: 0 },
            Block::new(),
        );
        while reader.read(shelf.round_frames, &mut block)? > 0 {
            reader.require_within(Audio::MOST_SAMPLES)?;
            for (channel, samples) in block.iter().enumerate() {
                shelf.write(channel, shelf.frames, samples).with_context(|| name.clone())?;
            }
            shelf.frames += block[0].len();
        }
        Ok(shelf)
    }

    fn seek(&self, channel: usize, frame: usize) -> Result<&std::fs::File> {
        let round = frame / self.round_frames * self.channels + channel;
        let mut file = self.file.file();
        file.seek(SeekFrom::Start(
            4 * (round * self.round_frames + frame % self.round_frames) as u64,
        ))?;
        Ok(file)
    }

    fn write(&self, channel: usize, mut frame: usize, mut samples: &[f32]) -> Result<()> {
        while !samples.is_empty() {
            let part;
            (part, samples) =
                samples.split_at(samples.len().min(self.round_frames - frame % self.round_frames));
            let bytes: Vec<[u8; 4]> = part.iter().map(|sample| sample.to_ne_bytes()).collect();
            self.seek(channel, frame)?.write_all(bytes.as_flattened()).context(FAULT)?;
            frame += part.len();
        }
        Ok(())
    }

    /// Appends the round that starts at `frame`.
    fn read(&self, channel: usize, frame: usize, samples: &mut Vec<f32>) -> Result<()> {
        let mut bytes = vec![[0; 4]; self.round_frames.min(self.frames - frame)];
        self.seek(channel, frame)?.read_exact(bytes.as_flattened_mut()).context(FAULT)?;
        samples.extend(bytes.into_iter().map(f32::from_ne_bytes));
        Ok(())
    }

    /// Gives `work` a channel, and a function that takes the samples for its place, in order.
    pub fn replace(
        &mut self,
        channel: usize,
        work: impl FnOnce(&[f32], &mut dyn FnMut(&[f32]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let (mut wave, mut done) = (Vec::with_capacity(self.frames), 0);
        (0..self.frames)
            .step_by(self.round_frames)
            .try_for_each(|frame| self.read(channel, frame, &mut wave))?;
        work(&wave, &mut |samples| {
            done += samples.len();
            self.write(channel, done - samples.len(), samples)
        })
    }

    /// Gives `take` all of it, block by block.
    pub fn empty(self, mut take: impl FnMut(&Block) -> Result<()>) -> Result<()> {
        for frame in (0..self.frames).step_by(self.round_frames) {
            let mut block = vec![Vec::new(); self.channels];
            block
                .iter_mut()
                .enumerate()
                .try_for_each(|(channel, samples)| self.read(channel, frame, samples))?;
            take(&block)?;
        }
        Ok(())
    }
}

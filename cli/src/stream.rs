//! Runs a file through a real-time processor in constant memory, and takes its latency out.

use std::path::Path;

use anyhow::Result;
use trundle_files::{AudioReader, AudioWriter, Block, Encoding};

use crate::report::Report;

/// One pass from a reader to a file.
pub struct Stream<'a> {
    pub output: &'a Path,
    pub encoding: Encoding,
    pub block_frames: usize,
    pub latency_frames: usize,
}

impl Stream<'_> {
    /// Calls `process` on each block of the input, and then on one latency of silence.
    pub fn run(
        &self,
        mut reader: AudioReader,
        report: &Report,
        mut process: impl FnMut(&mut Block) -> Result<()>,
    ) -> Result<()> {
        let mut writer = AudioWriter::create(
            self.output,
            self.encoding,
            reader.sample_rate(),
            reader.channels(),
            reader.exact_frames(),
        )?;
        let bar = report.bar(reader.name(), reader.claimed_frames());
        let (mut block, mut to_drop, mut to_add) =
            (Block::new(), self.latency_frames, self.latency_frames);
        loop {
            let read = reader.read(self.block_frames, &mut block)?;
            let frames = self.block_frames.min(read + to_add);
            if frames == 0 {
                break;
            }
            to_add -= frames - read;
            block.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
            process(&mut block)?;
            let dropped = to_drop.min(frames);
            to_drop -= dropped;
            writer.write(&block, dropped..frames)?;
            bar.inc(read as u64);
        }
        report.warn(reader.warnings());
        report.warn(writer.finish()?);
        Ok(())
    }
}

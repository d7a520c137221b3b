//! A recording through a real-time processor, block by block and with the latency taken out.

use std::ops::Range;

use anyhow::Result;
use trundle_dsp::Aligner;
use trundle_read::AudioReader;
use trundle_save::Block;

/// What a [`Pass`] goes through.
pub trait Process {
    /// Gets each block as it was read, when `full_frames` were asked for. It may lengthen one past the
    /// input's end.
    fn prepare(&mut self, _block: &mut Block, _full_frames: usize) -> Result<()> {
        Ok(())
    }

    /// Turns a block of the input into one of the result.
    fn process(&mut self, block: &mut Block);
}

impl<Work: FnMut(&mut Block)> Process for Work {
    fn process(&mut self, block: &mut Block) {
        self(block);
    }
}

/// How a recording is cut up.
#[derive(Debug, Clone, Copy)]
pub struct Pass {
    /// The frames that are read at a time.
    pub block_frames: usize,
    /// The silence that follows the input. As much is dropped from the start of the result.
    pub latency_frames: usize,
}

impl Pass {
    /// Runs all of `reader` through `process`. `take` gets each block of the result, the frames of it that
    /// count, and how many frames were read for it.
    pub fn run(
        self,
        reader: &mut AudioReader,
        process: &mut impl Process,
        mut take: impl FnMut(&mut Block, Range<usize>, usize) -> Result<()>,
    ) -> Result<()> {
        let (mut block, mut aligner) = (Block::new(), Aligner::new(self.latency_frames));
        loop {
            let read = reader.read(self.block_frames, &mut block)?;
            process.prepare(&mut block, self.block_frames)?;
            let Some(kept) = aligner.prepare(&mut block, self.block_frames) else { return Ok(()) };
            process.process(&mut block);
            take(&mut block, kept, read)?;
        }
    }
}

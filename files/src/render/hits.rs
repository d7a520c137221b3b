//! The triggers that Shape finds in a key.

use anyhow::{Context, Result};
use trundle_dsp::{Aligner, Engine, Hit, KeyInput, Layout, Observer, Settings, Trigger};

use super::require_room;
use crate::{AudioReader, Block};

const BLOCK_FRAMES: usize = 4096;

struct Hits(Vec<Hit>);

impl Observer for Hits {
    fn hit(&mut self, hit: Hit) {
        self.0.push(hit);
    }
}

/// The hits in `key`, with levels to a tenth of a dB. `on_block` is told of each block's frames.
pub fn find_hits(
    key: &mut AudioReader,
    settings: &Settings,
    mut on_block: impl FnMut(usize),
) -> Result<Vec<Hit>> {
    let (sample_rate, mut settings) = (key.sample_rate(), *settings);
    settings.trigger = Trigger::Hit;
    settings.key_input = KeyInput::Main;
    require_room(key.name(), key.channels(), sample_rate)?;
    let engine = Engine::with_layout(sample_rate as f32, Layout::new(key.channels(), 0), &settings);
    let mut engine = engine.with_context(|| key.name().to_owned())?;
    let (mut block, mut hits) = (Block::new(), Hits(Vec::new()));
    // A last hit is measured in the silence after the end.
    let mut aligner = Aligner::new(sample_rate as usize / 10);
    loop {
        on_block(key.read(BLOCK_FRAMES, &mut block)?);
        if aligner.prepare(&mut block, BLOCK_FRAMES).is_none() {
            hits.0
                .iter_mut()
                .for_each(|hit| hit.level_db = (10.0 * hit.level_db).round() / 10.0 + 0.0);
            return Ok(hits.0);
        }
        let mut channels: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        engine.process_with(&mut channels, &[], &mut hits);
    }
}

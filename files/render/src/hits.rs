//! The triggers that Shape finds in a key.

use anyhow::{Context, Result};
use trundle_dsp::{Engine, Error, Hit, KeyInput, Layout, Observer, Settings, Trigger};
use trundle_read::AudioReader;
use trundle_save::Block;

use super::{Pass, require_room};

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
    warnings: &mut Vec<String>,
    mut on_block: impl FnMut(usize),
) -> Result<Vec<Hit>> {
    let (sample_rate, mut settings) = (key.sample_rate(), *settings);
    settings.trigger = Trigger::Hit;
    settings.key_input = KeyInput::Main;
    require_room(key.name(), key.channels(), sample_rate)?;
    let engine = Engine::with_layout(sample_rate as f32, Layout::new(key.channels(), 0), &settings);
    let mut engine = engine.with_context(|| key.name().to_owned())?;
    let mut hits = Hits(Vec::new());
    let mut listen = |block: &mut Block| {
        let mut channels: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        engine.process_with(&mut channels, &[], &mut hits);
    };
    // A last hit is measured in the silence after the end.
    let pass = Pass { block_frames: BLOCK_FRAMES, latency_frames: sample_rate as usize / 10 };
    pass.run(key, &mut listen, |_, _, read| {
        on_block(read);
        Ok(())
    })?;
    let Hits(mut hits) = hits;
    hits.iter_mut().for_each(|hit| hit.level_db = (10.0 * hit.level_db).round() / 10.0 + 0.0);
    warnings.extend(hits.is_empty().then(|| format!("{}: {}", key.name(), Error::NoHit)));
    Ok(hits)
}

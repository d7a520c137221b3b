//! The loudness of a whole recording, and an offset that gets in its way.

use anyhow::{Context, Result};
use trundle_dsp::{Layout, Meter, gain_to_db};
use trundle_read::AudioReader;
use trundle_save::Block;

use crate::require_room;

/// What a recording measures, as in ITU-R BS.1770 and EBU R 128.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// None if it is under 400 ms, or under -70 LUFS.
    pub integrated_lufs: Option<f32>,
    /// None if it is under three seconds.
    pub range_lu: Option<f32>,
    /// None for digital silence.
    pub true_peak_db: Option<f32>,
}

impl From<&Meter> for Loudness {
    fn from(meter: &Meter) -> Self {
        let true_peak_db = Some(meter.true_peak_db()).filter(|&db| db > gain_to_db(0.0));
        Self { integrated_lufs: meter.integrated_lufs(), range_lu: meter.range_lu(), true_peak_db }
    }
}

/// Reads the rest of `reader`, whose channels are for these `speakers`. `on_block` gets each block.
pub fn measure(
    reader: &mut AudioReader,
    speakers: u64,
    mut on_block: impl FnMut(&Block),
) -> Result<Loudness> {
    require_room(reader.name(), reader.channels(), reader.sample_rate())?;
    let mut layout = Layout::new(reader.channels(), 0);
    layout.speakers = speakers;
    let meter = Meter::new(reader.exact_sample_rate() as f32, layout);
    let (mut meter, mut block) =
        (meter.with_context(|| reader.name().to_owned())?.with_range(), Block::new());
    while reader.read(4096, &mut block)? > 0 {
        meter.process(&block);
        on_block(&block);
    }
    Ok((&meter).into())
}

/// Finds a DC offset.
#[derive(Debug, Default)]
pub struct Offset {
    /// By channel.
    sums: Vec<f64>,
    frames: usize,
}

impl Offset {
    /// Takes the next block.
    pub fn hear(&mut self, block: &Block) {
        self.sums.resize(block.len(), 0.0);
        for (sum, channel) in self.sums.iter_mut().zip(block) {
            *sum += channel.iter().map(|&sample| f64::from(sample.clamp(-1.0, 1.0))).sum::<f64>();
        }
        self.frames += block[0].len();
    }

    /// For the recording called `name`, if it has one.
    pub fn warning(&self, name: &str) -> Option<String> {
        /// Less is harmless even after a boost of 24 dB. In a shorter recording, half a cycle may seem to be one.
        const LEAST: (f64, usize) = (0.003, 16_000);
        let offset = self.sums.iter().map(|sum| sum.abs() / self.frames as f64).fold(0.0, f64::max);
        (offset > LEAST.0 && self.frames > LEAST.1).then(|| {
            let db = gain_to_db(offset as f32);
            format!("{name}: it has a DC offset of {db:.0} dBFS, which takes up headroom and thumps when the gain moves; remove it first with a high-pass filter")
        })
    }
}

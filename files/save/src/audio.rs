//! Audio in memory, and its limits.

use std::ops::RangeInclusive;

/// The most channels that a file may have.
pub const MOST_CHANNELS: usize = 1024;
/// The rates that a file may have. Ducking takes [fewer](trundle_dsp::SAMPLE_RATES).
pub const FILE_RATES: RangeInclusive<f64> = 1.0..=1e8;

/// Samples by channel, all of one length.
pub type Block = Vec<Vec<f32>>;

/// A whole recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Audio {
    /// In Hz.
    pub sample_rate: u32,
    /// At least one.
    pub channels: Block,
}

impl Audio {
    /// The most samples, over all channels, that are held in memory at once: 3 hours of stereo at
    /// 48 kHz, in 4 GB.
    pub const MOST_SAMPLES: usize = 1 << 30;

    /// Its length.
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }
}

/// The nearest rate that an audio file can have.
pub fn whole_rate(sample_rate: f64) -> u32 {
    sample_rate.clamp(*FILE_RATES.start(), *FILE_RATES.end()).round() as u32
}

/// Leaves at most two channels: the loudest of the odd ones and the loudest of the even ones, sample
/// by sample. Unlike a mix, that keeps the level of a key which is on one channel only.
pub fn fold_to_stereo(block: &mut Block) {
    for (index, extra) in block.split_off(block.len().min(2)).into_iter().enumerate() {
        for (kept, sample) in block[index % 2].iter_mut().zip(extra) {
            *kept = if sample.abs() > kept.abs() { sample } else { *kept };
        }
    }
}

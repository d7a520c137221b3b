//! Integrated loudness: the mean of the blocks that are neither silence nor a pause.

use super::lufs;

const PAUSE_LU: f32 = 10.0;
const RANGE_PAUSE_LU: f32 = 20.0;
/// Blocks are sorted into bins, so that any length takes the same room. Only the bin on the gate can be
/// misjudged. The last one has all that are over +10 LUFS.
const BINS_PER_LU: f32 = 20.0;
const BINS: usize = 1600;

#[derive(Debug, Clone)]
pub(crate) struct Gate {
    /// Each has a count of blocks and the sum of their powers.
    bins: Box<[[f64; 2]]>,
}

impl Gate {
    pub const SILENCE_LUFS: f32 = -70.0;

    pub fn new() -> Self {
        Self { bins: vec![[0.0; 2]; BINS].into() }
    }

    pub fn reset(&mut self) {
        self.bins.fill([0.0; 2]);
    }

    /// Takes the mean power of a block.
    pub fn push(&mut self, power: f64) {
        let over_lu = lufs(power) - Self::SILENCE_LUFS;
        if over_lu > 0.0 {
            let [count, sum] = &mut self.bins[((over_lu * BINS_PER_LU) as usize).min(BINS - 1)];
            *count += 1.0;
            *sum += power;
        }
    }

    fn mean_from(&self, bin: usize) -> Option<f32> {
        let [count, sum] =
            self.bins[bin..].iter().fold([0.0; 2], |all, bin| [all[0] + bin[0], all[1] + bin[1]]);
        (count > 0.0).then(|| lufs(sum / count))
    }

    /// From the softest tenth to the loudest twentieth of blocks of three seconds, as in EBU Tech 3342.
    pub fn range_lu(&self) -> Option<f32> {
        let bins = &self.bins[self.bin_under_mean(RANGE_PAUSE_LU)?..];
        let count: f64 = bins.iter().map(|bin| bin[0]).sum();
        let [low, high] = [0.1, 0.95].map(|share| {
            let mut left = (share * (count - 1.0)).round();
            bins.iter().position(|bin| {
                left -= bin[0];
                left < 0.0
            })
        });
        Some((high? - low?) as f32 / BINS_PER_LU)
    }

    fn bin_under_mean(&self, under_lu: f32) -> Option<usize> {
        let gate_lu = self.mean_from(0)? - under_lu - Self::SILENCE_LUFS;
        Some(((gate_lu * BINS_PER_LU).round() as usize).min(BINS - 1))
    }

    pub fn integrated_lufs(&self) -> Option<f32> {
        self.mean_from(self.bin_under_mean(PAUSE_LU)?)
    }
}

//! Integrated loudness: the mean of the blocks that are neither silence nor a pause.

use super::lufs;

const SILENCE_LUFS: f32 = -70.0;
const PAUSE_LU: f32 = 10.0;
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
    pub fn new() -> Self {
        Self { bins: vec![[0.0; 2]; BINS].into() }
    }

    pub fn reset(&mut self) {
        self.bins.fill([0.0; 2]);
    }

    /// Takes the mean power of a block of 400 ms.
    pub fn push(&mut self, power: f64) {
        let over_lu = lufs(power) - SILENCE_LUFS;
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

    pub fn integrated_lufs(&self) -> Option<f32> {
        let gate_lu = self.mean_from(0)? - PAUSE_LU - SILENCE_LUFS;
        self.mean_from(((gate_lu * BINS_PER_LU).round() as usize).min(BINS - 1))
    }
}

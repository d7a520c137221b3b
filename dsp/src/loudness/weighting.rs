//! The K filter, and each speaker's share.

use crate::level::{NEGLIGIBLE, tame};
use crate::parts::Biquad;

/// Bits of a speaker mask.
const LOW_FREQUENCY: u64 = 1 << 3 | 1 << 18;
const BACK_PAIR: u64 = 0b11 << 4;
const SIDE_PAIR: u64 = 0b11 << 9;
const SURROUND_WEIGHT: f64 = 1.41;

#[derive(Debug, Clone)]
pub(crate) struct Weighting {
    /// Each channel's weight, and the head's shelf and the high-pass.
    channels: Vec<(f64, [Biquad; 2])>,
}

impl Weighting {
    /// `speakers` has a bit for each channel, as in WAV and VST3. A channel without one counts in full.
    pub fn new(sample_rate: f32, channels: usize, speakers: u64) -> Self {
        // The standard gives the filters at 48 kHz. These are the analogue ones behind those.
        let share = |hz: f64| (hz / f64::from(sample_rate)).min(0.45);
        let (shelf_damping, high) =
            (1.0 / 0.707_175_236_955_42, 10f64.powf(3.999_843_853_973 / 20.0));
        let middle = high.powf(0.499_666_774_154_54) * shelf_damping;
        let filters = [
            Biquad::from_analogue(share(1_681.974_450_955_5), shelf_damping, [1.0, middle, high]),
            Biquad::from_analogue(
                share(38.135_470_876_024),
                1.0 / 0.500_327_037_323_88,
                [0.0, 0.0, 1.004_994_9],
            ),
        ];
        // Only what stands beside the listener counts for more, and in 7.1 the back pair does not.
        let beside = if speakers & SIDE_PAIR == 0 { BACK_PAIR } else { SIDE_PAIR };
        let mut left = speakers;
        let channel = |_| {
            let speaker = left & left.wrapping_neg();
            left ^= speaker;
            match speaker {
                _ if speaker & LOW_FREQUENCY != 0 => (0.0, filters),
                _ if speaker & beside != 0 => (SURROUND_WEIGHT, filters),
                _ => (1.0, filters),
            }
        };
        Self { channels: (0..channels).map(channel).collect() }
    }

    pub fn reset(&mut self) {
        self.channels.iter_mut().flat_map(|channel| &mut channel.1).for_each(Biquad::reset);
    }

    /// Those of `channels` that have a weight.
    pub fn counted<T>(&self, channels: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        self.channels
            .iter()
            .zip(channels)
            .filter(|(own, _)| own.0 > 0.0)
            .map(|(_, channel)| channel)
    }

    /// Fills `powers` with each frame's weighted power, summed over `channels`.
    pub fn weigh<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>, powers: &mut [f64]) {
        powers.fill(0.0);
        for ((weight, filters), samples) in self.channels.iter_mut().zip(channels) {
            let [mut shelf, mut high_pass] = *filters;
            for (power, &sample) in powers.iter_mut().zip(samples) {
                // The offset keeps a long silence out of the denormals.
                let shelved = shelf.step(f64::from(tame(sample)) + f64::from(NEGLIGIBLE));
                *power += *weight * high_pass.step(shelved).powi(2);
            }
            *filters = [shelf, high_pass];
        }
    }
}

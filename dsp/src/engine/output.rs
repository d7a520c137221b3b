//! Applies the gain to the chosen part of the main, and chooses what comes out.

use super::band::{BandFilter, Split};
use super::glide::Glide;
use super::matrix::{self, MID, Pair, UNCHANGED, Weights};
use super::{BLOCK, Signals};
use crate::level::db_to_gain;
use crate::{Channels, Listen, Mode, Settings};

/// The part of a stereo main that `channels` stands for, as left and right.
pub(super) fn part_of_main(channels: Channels) -> Weights {
    match channels {
        Channels::Stereo => UNCHANGED,
        Channels::Mid => MID,
        Channels::Side => [0.5, -0.5, -0.5, 0.5],
    }
}

/// The output is always a weighted sum of the delayed main, the *change* that the gain makes to it,
/// the key and the envelope. Mix, output gain, the selector and bypass only set those four weights,
/// so one glide smooths them all, and no change leaves the main's own bits.
#[derive(Debug)]
pub(super) struct OutputStage {
    part: Glide<4>,
    band: BandFilter,
    weights: Glide<4>,
    change: [[f32; BLOCK]; 2],
}

impl OutputStage {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            part: Glide::ZERO,
            band: BandFilter::new(sample_rate),
            weights: Glide::ZERO,
            change: [[0.0; _]; 2],
        }
    }

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        self.part.aim(part_of_main(settings.channels), steps);
        let band = if settings.mode == Mode::Duck { *settings } else { Settings::default() };
        self.band.aim(band.band_low_hz, band.band_high_hz, steps);
        let gain = db_to_gain(settings.output_gain_db);
        let wet = gain * settings.mix_percent / 100.0;
        let weights = match settings.listen {
            _ if settings.bypass => [1.0, 0.0, 0.0, 0.0],
            Listen::Processed => [gain, wet, 0.0, 0.0],
            Listen::Delta => [0.0, -wet, 0.0, 0.0],
            Listen::Key => [0.0, 0.0, gain, 0.0],
            Listen::Envelope => [0.0, 0.0, 0.0, gain],
        };
        self.weights.aim(weights, steps);
    }

    /// Whether `process` reads the key and the envelope.
    #[inline(always)]
    pub fn needs_key(&self) -> bool {
        !matches!(self.weights.settled(), Some([_, _, 0.0, 0.0]))
    }

    /// Turns the delayed `main` into the output.
    #[inline(always)]
    pub fn process(&mut self, main: &mut Pair, signals: &Signals) {
        let length = main[0].len();
        let needs_key = self.needs_key();
        let mut change = matrix::first(&mut self.change, length);
        for (change, main) in change.iter_mut().zip(main.iter()) {
            change.copy_from_slice(main);
        }
        matrix::mix(&mut self.part, &mut change);
        if self.band.is_idle() {
            for (change, gain) in change.iter_mut().zip(&signals.gain) {
                change.iter_mut().zip(gain).for_each(|(sample, gain)| *sample *= gain - 1.0);
            }
        } else {
            let [left, right] = &mut change;
            let gains = signals.gain[0].iter().zip(&signals.gain[1]);
            let shelf = |split: Split, gain: &f32| {
                (gain - 1.0) * split.inside + (gain.sqrt() - 1.0) * split.edges
            };
            for ((left, right), gains) in left.iter_mut().zip(right.iter_mut()).zip(gains) {
                let splits = self.band.split([*left, *right]);
                (*left, *right) = (shelf(splits[0], gains.0), shelf(splits[1], gains.1));
            }
        }

        if let Some([dry, wet, ..]) = self.weights.settled()
            && !needs_key
        {
            for (main, change) in main.iter_mut().zip(&change) {
                main.iter_mut()
                    .zip(change.iter())
                    .for_each(|(main, change)| *main = dry * *main + wet * change);
            }
            return;
        }
        for frame in 0..length {
            let [dry, wet, key, envelope] = self.weights.advance();
            for (channel, main) in main.iter_mut().enumerate() {
                main[frame] = dry * main[frame]
                    + wet * change[channel][frame]
                    + key * signals.key[channel][frame]
                    + envelope * signals.envelope[channel][frame];
            }
        }
    }
}

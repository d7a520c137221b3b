//! Makes the key: input, source, gain and filters.

use super::band::BandFilter;
use super::glide::Glide;
use super::matrix::{self, MID, Pair, UNCHANGED};
use crate::level::{db_to_gain, tame};
use crate::{KeyInput, KeySource, Mode, Settings};

#[derive(Debug)]
pub(super) struct KeyPath {
    /// 0 for the sidechain, 1 for the main.
    from_main: Glide<1>,
    source: Glide<4>,
    filter: BandFilter,
}

impl KeyPath {
    pub fn new(sample_rate: f32) -> Self {
        Self { from_main: Glide::ZERO, source: Glide::ZERO, filter: BandFilter::new(sample_rate) }
    }

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        // Flatten has no key. The plain main stands in, for the scope and the envelope outputs.
        let plain_main = Settings { key_input: KeyInput::Main, ..Settings::default() };
        let settings = if settings.mode == Mode::Flatten { &plain_main } else { settings };
        let weights = match settings.key_source {
            KeySource::Louder => UNCHANGED,
            KeySource::Left => [1.0, 0.0, 1.0, 0.0],
            KeySource::Right => [0.0, 1.0, 0.0, 1.0],
            KeySource::Mid => MID,
            KeySource::Side => [0.5, -0.5, 0.5, -0.5],
        };
        let gain = db_to_gain(settings.key_gain_db);
        self.from_main.aim([(settings.key_input == KeyInput::Main).into()], steps);
        self.source.aim(weights.map(|weight| weight * gain), steps);
        self.filter.aim(settings.key_highpass_hz, settings.key_lowpass_hz, steps);
    }

    /// Fills `key`. Whatever `sidechain` lacks of its length is silence.
    #[inline(always)]
    pub fn process(&mut self, sidechain: [&[f32]; 2], main: &Pair, key: &mut Pair) {
        for (key, sidechain) in key.iter_mut().zip(sidechain) {
            let (given, missing) = key.split_at_mut(sidechain.len().min(key.len()));
            given.iter_mut().zip(sidechain).for_each(|(key, &sample)| *key = tame(sample));
            missing.fill(0.0);
        }
        if self.from_main.settled() != Some([0.0]) {
            for frame in 0..key[0].len() {
                let [share] = self.from_main.advance();
                for (key, main) in key.iter_mut().zip(main) {
                    key[frame] = (1.0 - share) * key[frame] + share * main[frame];
                }
            }
        }
        matrix::mix(&mut self.source, key);
        if !self.filter.is_idle() {
            let [left, right] = key;
            for (left, right) in left.iter_mut().zip(right.iter_mut()) {
                [*left, *right] = self.filter.split([*left, *right]).map(|split| split.inside);
            }
        }
    }
}

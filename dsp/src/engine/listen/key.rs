//! Makes the key's channels: input, source, gain and filters.

use crate::clock::PIECE;
use crate::engine::{FRONT, Layout, Row};
use crate::level::{db_to_gain, tame};
use crate::parts::matrix::{self, MID, UNCHANGED};
use crate::parts::{BandFilter, Glide};
use crate::{Id, KeyInput, KeySource, Settings};

#[derive(Debug, Clone)]
pub(super) struct KeyChannels {
    /// 0 for the sidechain, 1 for the main.
    from_main: Glide<1>,
    front: Glide<4>,
    /// The gain of the channels past the front pair, which only `Louder` hears.
    rest: Glide<1>,
    filter: BandFilter,
    /// The key's channels, as many as the wider input has.
    rows: Vec<Row>,
    width: usize,
    is_from_main: bool,
}

impl KeyChannels {
    pub fn new(sample_rate: f32, layout: Layout) -> Self {
        let rows = layout.channels.max(layout.key_channels);
        Self {
            from_main: Glide::ZERO,
            front: Glide::ZERO,
            rest: Glide::ZERO,
            filter: BandFilter::new(sample_rate, rows),
            rows: vec![[0.0; _]; rows],
            width: FRONT,
            is_from_main: false,
        }
    }

    pub fn aim(&mut self, settings: &Settings, wants_mid: bool, steps: u32) {
        // Flatten has no key. The plain main stands in, for the scope and the envelope outputs.
        let plain_main = Settings { key_input: KeyInput::Main, ..Settings::default() };
        let settings = if settings.uses(Id::KeyInput) { settings } else { &plain_main };
        let weights = match settings.key_source {
            KeySource::Louder if wants_mid => MID,
            KeySource::Louder => UNCHANGED,
            KeySource::Left => [1.0, 0.0, 1.0, 0.0],
            KeySource::Right => [0.0, 1.0, 0.0, 1.0],
            KeySource::Mid => MID,
            KeySource::Side => [0.5, -0.5, 0.5, -0.5],
        };
        let gain = db_to_gain(settings.key_gain_db);
        self.from_main.aim([(settings.key_input == KeyInput::Main).into()], steps);
        self.front.aim(weights.map(|weight| weight * gain), steps);
        self.rest.aim([if settings.key_source == KeySource::Louder { gain } else { 0.0 }], steps);
        self.filter.aim(settings.key_highpass_hz, settings.key_lowpass_hz, steps);
    }

    /// How long the next piece may be. The key's width changes only between pieces, so one ends where
    /// a glide that decides the width does.
    pub fn longest_piece(&self) -> usize {
        let [first, second] =
            [&self.from_main, &self.rest].map(|glide| glide.arrives_in().unwrap_or(PIECE));
        first.min(second).min(PIECE)
    }

    /// Whether all of the last piece was.
    pub fn is_from_main(&self) -> bool {
        self.is_from_main
    }

    /// The channels of the last piece that may have sound.
    pub fn rows(&self) -> &[Row] {
        &self.rows[..self.width]
    }

    /// Makes a piece of `length` frames from `start` on in `sidechain`, which is silent wherever it
    /// is too short.
    #[inline(always)]
    pub fn gather(
        &mut self,
        sidechain: &[&[f32]],
        start: usize,
        main: &[Row],
        length: usize,
    ) -> &mut [Row] {
        let width = match self.from_main.settled() {
            _ if self.rest.settled() == Some([0.0]) => FRONT,
            Some([0.0]) => sidechain.len().max(FRONT),
            Some(_) => main.len(),
            None => sidechain.len().max(main.len()),
        };
        (self.width, self.is_from_main) = (width, self.from_main.rests_at(0, 1.0));
        let rows = &mut self.rows[..width];
        for (channel, row) in rows.iter_mut().enumerate() {
            let is_twin = channel == 1 && sidechain.len() == 1;
            let given = sidechain
                .get(if is_twin { 0 } else { channel })
                .and_then(|samples| samples.get(start..))
                .unwrap_or_default();
            let (filled, missing) = row[..length].split_at_mut(given.len().min(length));
            filled.iter_mut().zip(given).for_each(|(key, &sample)| *key = tame(sample));
            missing.fill(0.0);
        }
        if self.from_main.settled() != Some([0.0]) {
            for (channel, row) in rows.iter_mut().enumerate() {
                let main = main.get(channel).unwrap_or(&[0.0; _]);
                self.from_main.along(row[..length].iter_mut().zip(main), |[share], (key, main)| {
                    *key = (1.0 - share) * *key + share * main
                });
            }
        }
        self.from_main.skip(length);

        matrix::mix(&mut self.front, rows, length);
        for row in &mut rows[FRONT..] {
            self.rest.along(row[..length].iter_mut(), |[gain], key| *key *= gain);
        }
        self.rest.skip(length);
        rows
    }

    /// Filters what it has gathered.
    pub fn filter(&mut self, length: usize) {
        if !self.filter.is_idle() {
            self.filter.process(&mut self.rows[..self.width], (&mut [], 0), length);
        }
    }
}

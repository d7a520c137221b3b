//! Applies the gain to the chosen part of the main, and chooses what comes out.

use super::Lines;
use crate::engine::{FRONT, Row};
use crate::level::db_to_gain;
use crate::parts::matrix::{self, MID, UNCHANGED};
use crate::parts::{BandFilter, Glide};
use crate::{Channels, Listen, Mode, Settings};

/// Picks the part of the main that the gain acts on. Mid and side are of the front pair, and leave
/// the other channels out.
#[derive(Debug)]
pub(in crate::engine) struct PartOfMain {
    front: Glide<4>,
    rest: Glide<1>,
    rows: Vec<Row>,
}

impl PartOfMain {
    pub fn new(channels: usize) -> Self {
        Self { front: Glide::ZERO, rest: Glide::ZERO, rows: vec![[0.0; _]; channels] }
    }

    pub fn aim(&mut self, channels: Channels, steps: u32) {
        let weights = match channels {
            Channels::Stereo => UNCHANGED,
            Channels::Mid => MID,
            Channels::Side => [0.5, -0.5, -0.5, 0.5],
        };
        self.front.aim(weights, steps);
        self.rest.aim([(channels == Channels::Stereo).into()], steps);
    }

    /// Lets a piece go by unpicked.
    #[inline(always)]
    pub fn skip(&mut self, length: usize) {
        self.front.skip(length);
        self.rest.skip(length);
    }

    #[inline(always)]
    pub fn pick(&mut self, main: &[Row], length: usize) -> &mut [Row] {
        let rows = &mut self.rows[..main.len()];
        rows.iter_mut()
            .zip(main)
            .for_each(|(row, main)| row[..length].copy_from_slice(&main[..length]));
        matrix::mix(&mut self.front, rows, length);
        for row in &mut rows[FRONT..] {
            self.rest.along(row[..length].iter_mut(), |[share], sample| *sample *= share);
        }
        self.rest.skip(length);
        rows
    }
}

/// The output is always a weighted sum of the delayed main, the *change* that the gain makes to it,
/// the key and the envelope. Mix, output gain, the selector and bypass only set those four weights,
/// so one glide smooths them all, and no change leaves the main's own bits.
#[derive(Debug)]
pub(in crate::engine) struct OutputStage {
    part: PartOfMain,
    band: BandFilter,
    weights: Glide<4>,
}

impl OutputStage {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self {
            part: PartOfMain::new(channels),
            band: BandFilter::new(sample_rate, channels),
            weights: Glide::ZERO,
        }
    }

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        self.part.aim(settings.channels, steps);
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

    /// Turns a piece of the delayed `main` into the output.
    #[inline(always)]
    pub fn process(&mut self, main: &mut [Row], key: &[Row], lines: &Lines, length: usize) {
        let needs_key = self.needs_key();
        let change = self.part.pick(main, length);
        if self.band.is_idle() {
            for (change, gain) in change.iter_mut().zip(&lines.gains) {
                change[..length]
                    .iter_mut()
                    .zip(gain)
                    .for_each(|(sample, gain)| *sample *= gain - 1.0);
            }
        } else {
            self.band.process(change, length, |channel, frame, split| {
                let gain = lines.gains[channel][frame];
                (gain - 1.0) * split.inside + (gain.sqrt() - 1.0) * split.edges
            });
        }

        for (channel, (main, change)) in main.iter_mut().zip(change).enumerate() {
            let frames = main[..length].iter_mut().zip(change.iter());
            if needs_key {
                let frames = frames.zip(key[channel].iter().zip(&lines.envelopes[channel]));
                self.weights.along(
                    frames,
                    |[dry, wet, of_key, of_envelope], ((main, change), (key, envelope))| {
                        *main = dry * *main + wet * change + of_key * key + of_envelope * envelope;
                    },
                );
            } else {
                self.weights.along(frames, |[dry, wet, ..], (main, change)| {
                    *main = dry * *main + wet * change
                });
            }
        }
        self.weights.skip(length);
    }
}

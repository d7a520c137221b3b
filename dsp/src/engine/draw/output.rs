//! Applies the gain to the chosen part of the main, and chooses what comes out.

use std::ops::Range;

use super::lines::Lines;
use super::regions::Regions;
use crate::Listen;
use crate::engine::listen::Inputs;
use crate::engine::{Change, Needs, Row, Timing};
use crate::level::db_to_gain;
use crate::parts::Glide;
use crate::simd::widest;

/// The output is always a weighted sum of the delayed main, the *change* that the gain makes to it,
/// the key and the control signal. Mix, output gain, the selector and bypass set the weights, so one
/// glide smooths them all, and no change leaves the main's own bits.
#[derive(Debug, Clone)]
pub(super) struct OutputStage {
    regions: Regions,
    /// Room for the change, by channel.
    changes: Vec<Row>,
    weights: Glide<4>,
}

impl OutputStage {
    pub fn new(timing: Timing, channels: usize) -> Self {
        Self {
            regions: Regions::new(timing, channels),
            changes: vec![[0.0; _]; channels],
            weights: Glide::ZERO,
        }
    }

    pub fn aim(&mut self, change: Change) {
        let settings = change.settings;
        self.regions.aim(change);
        let gain = db_to_gain(settings.output_gain_db);
        let wet = gain * settings.mix_percent / 100.0;
        let weights = match settings.listen {
            _ if settings.bypass => [1.0, 0.0, 0.0, 0.0],
            Listen::Processed => [gain, wet, 0.0, 0.0],
            Listen::Delta => [0.0, -wet, 0.0, 0.0],
            Listen::Key => [0.0, 0.0, gain, 0.0],
            Listen::Envelope => [0.0, 0.0, 0.0, gain],
        };
        self.weights.aim(weights, change.samples());
    }

    pub fn needs(&self) -> Needs {
        Needs::ENVELOPE.when(self.needs_key()) | Needs::EARLY_PART.when(self.regions.is_linear())
    }

    /// Whether `process` reads the key and the control signal.
    fn needs_key(&self) -> bool {
        !matches!(self.weights.settled(), Some([_, _, 0.0, 0.0]))
    }

    /// Makes `frames` of `block` from a piece of the `inputs`. `cuts` are what filters add to its part.
    pub fn process(
        &mut self,
        inputs: &Inputs,
        lines: &Lines,
        cuts: Option<&[Row]>,
        block: &mut [&mut [f32]],
        frames: Range<usize>,
    ) {
        let (main, part, length) = (inputs.main(), inputs.part(), frames.len());
        let is_usual = self.regions.is_idle() && cuts.is_none() && !self.needs_key();
        if !is_usual {
            widest!(_simd => self.make_changes(inputs, lines, cuts, length));
        }
        widest!(_simd => {
            for (channel, output) in block.iter_mut().enumerate() {
                let frames = output[frames.clone()].iter_mut().zip(&main[channel]);
                if is_usual {
                    // In one pass.
                    let parts = part[channel].iter().zip(lines.gains(channel));
                    self.weights.along(frames.zip(parts), |[dry, wet, ..], ((out, main), (part, gain))| {
                        *out = dry * main + wet * (part * (gain - 1.0))
                    });
                } else {
                    self.sum(frames, channel, &inputs.key()[channel], lines);
                }
            }
        });
        self.weights.skip(length);
    }

    #[inline(always)]
    fn make_changes(
        &mut self,
        inputs: &Inputs,
        lines: &Lines,
        cuts: Option<&[Row]>,
        length: usize,
    ) {
        let add_cuts = |row: &mut Row, channel: usize| {
            let cuts = cuts.map_or(&[][..], |cuts| &cuts[channel][..length]);
            row.iter_mut().zip(cuts).for_each(|(sample, cut)| *sample += cut);
        };
        let part = inputs.part();
        let changes = &mut self.changes[..part.len()];
        for (channel, row) in changes.iter_mut().enumerate() {
            row[..length].copy_from_slice(&part[channel][..length]);
            add_cuts(row, channel);
        }
        let has_band = !self.regions.is_idle();
        if has_band {
            self.regions.change(changes, [inputs.channels()[1], part], lines, length);
        }
        for (channel, row) in changes.iter_mut().enumerate() {
            if !has_band {
                let samples = row[..length].iter_mut().zip(lines.gains(channel));
                samples.for_each(|(sample, gain)| *sample *= gain - 1.0);
            }
            add_cuts(row, channel);
        }
    }

    /// Fills in each of `frames`, which comes with its sample of the main.
    #[inline(always)]
    fn sum<'a>(
        &self,
        frames: impl Iterator<Item = (&'a mut f32, &'a f32)>,
        channel: usize,
        key: &Row,
        lines: &Lines,
    ) {
        let frames = frames.zip(&self.changes[channel]);
        if !self.needs_key() {
            return self.weights.along(frames, |[dry, wet, ..], ((out, main), change)| {
                *out = dry * main + wet * change
            });
        }
        self.weights.along(
            frames.zip(key.iter().zip(lines.control(channel, key))),
            |[dry, wet, of_key, of_control], (((out, main), change), (key, control))| {
                *out = dry * main + wet * change + of_key * key + of_control * control;
            },
        );
    }
}

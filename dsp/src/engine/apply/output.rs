//! Applies the gain to the chosen part of the main, and chooses what comes out.

use std::ops::Range;

use super::Lines;
use crate::clock::PIECE;
use crate::engine::Row;
use crate::engine::key::Inputs;
use crate::engine::part::PartOfMain;
use crate::level::db_to_gain;
use crate::parts::{BandFilter, Glide};
use crate::simd::Simd;
use crate::{Channels, Effect, Id, Listen, Settings};

/// The output is always a weighted sum of the delayed main, the *change* that the gain makes to it,
/// the key, the envelope and Shape's curve. Mix, output gain, the selector and bypass set the weights,
/// so one glide smooths them all, and no change leaves the main's own bits.
#[derive(Debug)]
pub(in crate::engine) struct OutputStage {
    pub part: PartOfMain,
    /// The part that is wanted, and the frames until the glide to it starts.
    wanted_part: Channels,
    part_wait: Option<usize>,
    glide_steps: u32,
    band: BandFilter,
    /// Room for the neighbourhood of the band's edges, by channel.
    edges: Vec<Row>,
    weights: Glide<5>,
}

impl OutputStage {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self {
            part: PartOfMain::new(channels),
            wanted_part: Channels::Stereo,
            part_wait: None,
            glide_steps: 0,
            band: BandFilter::new(sample_rate, channels),
            edges: vec![[0.0; _]; channels],
            weights: Glide::ZERO,
        }
    }

    /// A new part comes in after `part_wait` frames. A gain that divides out the part's level is right
    /// for the new one only a lookahead after that is first measured.
    pub fn aim(&mut self, settings: &Settings, steps: u32, part_wait: usize) {
        let is_new =
            std::mem::replace(&mut self.wanted_part, settings.channels) != settings.channels;
        if is_new || steps == 0 {
            self.part_wait = Some(if steps == 0 { 0 } else { part_wait });
        }
        self.glide_steps = steps;
        self.pass(0);
        let band = if settings.uses(Id::BandLow) { *settings } else { Settings::default() };
        self.band.aim(band.band_low_hz, band.band_high_hz, steps);
        let gain = db_to_gain(settings.output_gain_db);
        let wet = gain * settings.mix_percent / 100.0;
        let weights = match settings.listen {
            _ if settings.bypass => [1.0, 0.0, 0.0, 0.0, 0.0],
            Listen::Processed => [gain, wet, 0.0, 0.0, 0.0],
            Listen::Delta => [0.0, -wet, 0.0, 0.0, 0.0],
            Listen::Key => [0.0, 0.0, gain, 0.0, 0.0],
            Listen::Envelope if settings.effect() == Effect::Shape => [0.0, 0.0, 0.0, 0.0, gain],
            Listen::Envelope => [0.0, 0.0, 0.0, gain, 0.0],
        };
        self.weights.aim(weights, steps);
    }

    /// How long the next piece may be.
    #[inline(always)]
    pub fn longest_piece(&self) -> usize {
        self.part_wait.unwrap_or(PIECE).min(PIECE)
    }

    /// Counts a piece that has been processed.
    #[inline(always)]
    pub fn pass(&mut self, length: usize) {
        self.part_wait = self.part_wait.map(|wait| wait - length);
        if self.part_wait.take_if(|wait| *wait == 0).is_some() {
            self.part.aim(self.wanted_part, self.glide_steps);
        }
    }

    /// Whether `process` reads the key and the envelope.
    #[inline(always)]
    pub fn needs_key(&self) -> bool {
        !matches!(self.weights.settled(), Some([_, _, 0.0, 0.0, 0.0]))
    }

    /// Makes `frames` of `output` from a piece of the `inputs`. With Unmask's `cuts`, its part has
    /// been picked and cut already, and they are what that changed.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        inputs: &Inputs,
        lines: &Lines,
        cuts: Option<&[Row]>,
        output: &mut [&mut [f32]],
        frames: Range<usize>,
    ) {
        let (main, key) = (inputs.main(), inputs.key());
        let length = frames.len();
        let needs_key = self.needs_key();
        let output = output.iter_mut().map(|channel| &mut channel[frames.clone()]).enumerate();
        if self.part.is_whole() && self.band.is_idle() && !needs_key && cuts.is_none() {
            // The usual case, in one pass.
            for (channel, output) in output {
                let frames = output.iter_mut().zip(main[channel].iter().zip(lines.gains(channel)));
                self.weights.along(frames, |[dry, wet, ..], (out, (main, gain))| {
                    *out = dry * main + wet * (main * (gain - 1.0))
                });
            }
            return self.weights.skip(length);
        }

        let change = if cuts.is_some() {
            self.part.rows_mut(main.len())
        } else {
            self.part.pick(main, length)
        };
        let has_band = !self.band.is_idle();
        if has_band {
            self.band.process(simd, change, &mut self.edges, length);
        }
        for (channel, output) in output {
            let changes = change[channel][..length].iter_mut().zip(lines.gains(channel));
            if has_band {
                let shelf = |((inside, gain), edges): ((&mut f32, &f32), &f32)| {
                    *inside = (gain - 1.0) * *inside + (gain.abs().sqrt() - 1.0) * edges
                };
                changes.zip(&self.edges[channel]).for_each(shelf);
            } else {
                changes.for_each(|(sample, gain)| *sample *= gain - 1.0);
            }
            if let Some(cuts) = cuts {
                change[channel][..length]
                    .iter_mut()
                    .zip(&cuts[channel])
                    .for_each(|(change, cut)| *change += cut);
            }
            let frames = output.iter_mut().zip(main[channel].iter().zip(&change[channel]));
            if needs_key {
                let envelope = lines.control(channel, &key[channel]).zip(lines.depths());
                self.weights.along(
                    frames.zip(key[channel].iter().zip(envelope)),
                    |[dry, wet, of_key, of_envelope, of_depth],
                     ((out, (main, change)), (key, (envelope, depth)))| {
                        *out = dry * main
                            + wet * change
                            + of_key * key
                            + of_envelope * envelope
                            + of_depth * depth;
                    },
                );
            } else {
                self.weights.along(frames, |[dry, wet, ..], (out, (main, change))| {
                    *out = dry * main + wet * change
                });
            }
        }
        self.weights.skip(length);
    }
}

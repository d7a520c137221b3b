//! Splits each channel of one input into the auditory bands, and keeps their crests.

use std::ops::Range;

use crate::engine::Row;
use crate::level::tame;
use crate::parts::auditory::{BANDS, Spectrum, Tuning};
use crate::simd::*;

/// The width of each of a band's two resonators, against the band's. Narrower is slower, and lets a
/// tone hide between two bands; wider blurs the spectrum.
pub(super) const WIDENING: f32 = 1.4;

#[derive(Debug, Clone, Copy)]
struct Channel {
    /// Two for each resonator.
    states: [Spectrum; 4],
    crests: Spectrum,
    /// The last two inputs, newest first.
    inputs: [f32; 2],
}

const SILENT: Channel = Channel { states: [[0.0; _]; _], crests: [0.0; _], inputs: [0.0; _] };

#[derive(Debug, Clone)]
pub(super) struct Splitter {
    /// Each resonator is a mass on a spring, with the poles of a bilinear band-pass. That form takes
    /// five operations, and stays in tune in `f32` at any rate.
    springs: Spectrum,
    /// The share of its speed that it keeps from one sample to the next.
    glides: Spectrum,
    /// Gives a tone at a band's centre its own height.
    gains: Spectrum,
    channels: Vec<Channel>,
    /// As many as the last span had.
    pub width: usize,
}

impl Splitter {
    pub fn new(tuning: &Tuning, channels: usize) -> Self {
        let tangents = tuning.tangents;
        let drags = |band: usize| WIDENING * tuning.widths[band] * tangents[band];
        let normal = |band: usize| 1.0 / (1.0 + drags(band) + tangents[band].powi(2));
        Self {
            springs: std::array::from_fn(|band| 4.0 * tangents[band].powi(2) * normal(band)),
            glides: std::array::from_fn(|band| 1.0 - 2.0 * drags(band) * normal(band)),
            gains: std::array::from_fn(|band| {
                tuning.presence[band] * (drags(band) * normal(band)).powi(2)
            }),
            channels: vec![SILENT; channels],
            width: 0,
        }
    }

    pub fn reset(&mut self) {
        self.channels.fill(SILENT);
    }

    pub fn process(&mut self, rows: &[Row], frames: Range<usize>) {
        widest!(simd => self.split(simd, rows, frames));
    }

    #[inline(always)]
    fn split<S: Simd>(&mut self, simd: S, rows: &[Row], frames: Range<usize>) {
        const VECTORS: usize = BANDS / VECTOR;
        // A channel that comes back starts from silence.
        self.channels[rows.len()..self.width.max(rows.len())].fill(SILENT);
        self.width = rows.len();
        for (channel, row) in self.channels.iter_mut().zip(rows) {
            let mut states = [[f32x8::splat(simd, 0.0); 5]; VECTORS];
            for (index, states) in states.iter_mut().enumerate() {
                for (state, kept) in
                    states.iter_mut().zip(channel.states.iter().chain([&channel.crests]))
                {
                    *state = load(simd, kept, index * VECTOR);
                }
            }
            let [mut newer, mut older] = channel.inputs;
            for &input in &row[frames.clone()] {
                // The zeros at half the rate, which all the band-passes share.
                let sample = (input + older) + 2.0 * newer;
                older = std::mem::replace(&mut newer, input);
                for (index, [speed, pull, next_speed, next_pull, crest]) in
                    states.iter_mut().enumerate()
                {
                    let tuning = [
                        load(simd, &self.springs, index * VECTOR),
                        load(simd, &self.glides, index * VECTOR),
                    ];
                    let once = resonate(f32x8::splat(simd, sample), speed, pull, tuning);
                    *crest = crest.max(resonate(once, next_speed, next_pull, tuning).abs());
                }
            }
            channel.inputs = [newer, older];
            for (index, states) in states.iter().enumerate() {
                for (state, kept) in
                    states.iter().zip(channel.states.iter_mut().chain([&mut channel.crests]))
                {
                    store(*state, kept, index * VECTOR);
                }
            }
        }
    }

    /// The highest sample in each band of one channel, since `start_step`.
    #[inline(always)]
    pub fn crests(&self, channel: usize) -> Spectrum {
        std::array::from_fn(|band| self.gains[band] * self.channels[channel].crests[band])
    }

    /// Also drops any state that is nearly a denormal.
    #[inline(always)]
    pub fn start_step(&mut self) {
        for channel in &mut self.channels[..self.width] {
            channel.crests = [0.0; _];
            channel.states.as_flattened_mut().iter_mut().for_each(|state| *state = tame(*state));
        }
    }
}

#[inline(always)]
fn resonate<S: Simd>(
    input: f32x8<S>,
    speed: &mut f32x8<S>,
    pull: &mut f32x8<S>,
    [spring, glide]: [f32x8<S>; 2],
) -> f32x8<S> {
    *speed = (glide * *speed + input) - *pull;
    *pull += spring * *speed;
    *speed
}

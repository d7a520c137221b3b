//! Unmask's bells, one after another. They add no latency, and at unity they change no bit.

use crate::clock::{PIECE, Span};
use crate::engine::decide::attack::still_to_come;
use crate::engine::{Row, Timing};
use crate::level::{NEGLIGIBLE, db_to_gain, gain_to_db};
use crate::parts::Glide;
use crate::parts::auditory::{BANDS, Spectrum, Tuning};
use crate::simd::*;

/// A bell's width at half its depth, against its band's. Narrower leaves bumps between the bells;
/// wider cannot cut one band without its neighbours.
const WIDENING: f32 = 1.1;
/// Waking takes the lookahead, within these. Shorter clicks on a sub bass; longer makes a consonant's
/// cut late.
const WAKING_MS: [f32; 2] = [12.0, 20.0];
/// Each sample must pass the bells in turn, so it is the channels that share a vector.
const CHANNELS: usize = 4;
/// Bells that are run together, so that some are worked on while others wait for their state.
const TOGETHER: usize = 3;

/// How much the bell of `band`, at `depth_db`, cuts the frequency that has this tangent.
pub(super) fn bell_cut_db(tuning: &Tuning, band: usize, depth_db: f32, tangent: f32) -> f32 {
    let (gain, ratio) = (db_to_gain(-depth_db), tangent / tuning.tangents[band]);
    let detuning = ((ratio - 1.0 / ratio) / (WIDENING * tuning.widths[band])).powi(2);
    0.5 * gain_to_db((1.0 / gain + detuning) / (gain + detuning))
}

/// What solves a bell's feedback loop, and how much of its band-pass is added; for each channel.
type Shape = [[f32; CHANNELS]; 2];

#[derive(Debug, Clone, Copy)]
struct Bell {
    states: [[f32; CHANNELS]; 2],
    /// At the start and at the end of the cell, and as far as it has come.
    from: Shape,
    to: Shape,
    now: Shape,
}

#[derive(Debug, Clone)]
pub(super) struct Bank {
    tuning: Tuning,
    per_sample: f32,
    /// For each group of channels.
    bells: Vec<[Bell; BANDS]>,
    /// How far the input has been faded in, while the bells wake.
    waking: Glide<1>,
    /// Room for a span of one group, frame by frame.
    frames: Box<[[f32; CHANNELS]; PIECE]>,
}

impl Bank {
    pub fn new(tuning: Tuning, cell_samples: usize, channels: usize) -> Self {
        let zero = [[0.0; _]; _];
        let bell = Bell { states: zero, from: zero, to: zero, now: zero };
        Self {
            tuning,
            per_sample: 1.0 / cell_samples as f32,
            bells: vec![[bell; _]; channels.div_ceil(CHANNELS)],
            waking: Glide::ZERO,
            frames: Box::new([[0.0; _]; _]),
        }
    }

    /// Puts every bell at rest.
    pub fn reset(&mut self) {
        self.waking = Glide::ZERO;
        let [normals, _] = self.shapes(&[1.0; _]);
        for bells in &mut self.bells {
            for (bell, normal) in bells.iter_mut().zip(normals) {
                let shape = [[normal; _], [0.0; _]];
                *bell = Bell { states: [[0.0; _]; _], from: shape, to: shape, now: shape };
            }
        }
    }

    /// The same in the middle of a sound, which is faded into them. Struck at once
    /// they would all ring, and the first cut would let that be heard.
    pub fn wake(&mut self, timing: Timing) {
        let [least, most] = WAKING_MS.map(|ms| timing.grid.samples(ms) as usize);
        self.reset();
        self.waking.aim([1.0], timing.lookahead_samples.clamp(least, most) as u32);
    }

    #[inline(always)]
    fn shapes(&self, gains: &Spectrum) -> [Spectrum; 2] {
        let (mut normals, mut weights) = ([0.0; BANDS], [0.0; BANDS]);
        for band in 0..BANDS {
            let tangent = self.tuning.tangents[band];
            let damping = WIDENING * self.tuning.widths[band] / gains[band].sqrt();
            normals[band] = 2.0 / (1.0 + tangent * (tangent + damping));
            weights[band] = 0.5 * damping * (gains[band] - 1.0);
        }
        [normals, weights]
    }

    /// Starts the next cell, at whose end each channel's bells have these gains.
    #[inline(always)]
    pub fn extend<S: Simd>(&mut self, simd: S, gains: &[Spectrum]) {
        for bell in self.bells.as_flattened_mut() {
            bell.from = bell.to;
            let states = bell.states.as_flattened_mut();
            store(above(load(simd, states, 0), NEGLIGIBLE), states, 0);
        }
        for (channel, gains) in gains.iter().enumerate() {
            let [normals, weights] = self.shapes(gains);
            for (band, bell) in self.bells[channel / CHANNELS].iter_mut().enumerate() {
                bell.to[0][channel % CHANNELS] = normals[band];
                bell.to[1][channel % CHANNELS] = weights[band];
            }
        }
    }

    /// Passes a span of `rows` through the bells, and notes what that `changes`.
    pub fn process(&mut self, rows: &[Row], changes: &mut [Row], span: &Span) {
        widest!(simd => self.cut(simd, rows, changes, span));
    }

    #[inline(always)]
    fn cut<S: Simd>(&mut self, simd: S, rows: &[Row], changes: &mut [Row], span: &Span) {
        let frames = &mut self.frames[span.frames.clone()];
        let waking = self.waking.arrives_in().map(|frames| (self.waking, frames));
        self.waking.skip(frames.len());
        for ((rows, changes), bells) in
            rows.chunks(CHANNELS).zip(changes.chunks_mut(CHANNELS)).zip(&mut self.bells)
        {
            frames.fill([0.0; _]);
            for (channel, row) in rows.iter().enumerate().take(CHANNELS) {
                frames
                    .iter_mut()
                    .zip(&row[span.frames.clone()])
                    .for_each(|(frame, &sample)| frame[channel] = sample);
            }
            if let Some((waking, _)) = waking {
                waking.along(frames.iter_mut(), |[share], frame| {
                    *frame = frame.map(|sample| eased(share) * sample);
                });
            }
            for (bells, tangents) in
                bells.as_chunks_mut().0.iter_mut().zip(self.tuning.tangents.as_chunks().0)
            {
                if span.offset == 0 {
                    bells.iter_mut().for_each(|bell: &mut Bell| bell.now = bell.from);
                }
                ring(simd, bells, tangents, self.per_sample, frames);
            }
            if let Some((waking, count)) = waking {
                // What was held back goes round them.
                waking.along(
                    frames.iter_mut().zip(span.frames.clone()).take(count),
                    |[share], (frame, index)| {
                        for (rung, row) in frame.iter_mut().zip(rows.iter()) {
                            *rung = row[index] + (*rung - eased(share) * row[index]);
                        }
                    },
                );
            }
            for (channel, (row, changes)) in rows.iter().zip(changes).enumerate().take(CHANNELS) {
                for ((sample, change), frame) in row[span.frames.clone()]
                    .iter()
                    .zip(&mut changes[span.frames.clone()])
                    .zip(frames.iter())
                {
                    *change = frame[channel] - sample;
                }
            }
        }
    }
}

#[inline(always)]
fn eased(share: f32) -> f32 {
    1.0 - still_to_come(share, WAKING_MS[0])
}

/// A bell while it rings: its filter, and how its shape moves with each sample.
#[derive(Clone, Copy)]
struct Ringing<S: Simd> {
    tangent: f32x4<S>,
    band: f32x4<S>,
    low: f32x4<S>,
    normal: f32x4<S>,
    weight: f32x4<S>,
    normal_step: f32x4<S>,
    weight_step: f32x4<S>,
}

impl<S: Simd> Ringing<S> {
    #[inline(always)]
    fn new(simd: S, bell: &Bell, tangent: f32, per_sample: f32) -> Self {
        let (from, to) = (&bell.from, &bell.to);
        Self {
            tangent: f32x4::splat(simd, tangent),
            band: f32x4::load_array(simd, bell.states[0]),
            low: f32x4::load_array(simd, bell.states[1]),
            normal: f32x4::load_array(simd, bell.now[0]),
            weight: f32x4::load_array(simd, bell.now[1]),
            normal_step: (f32x4::load_array(simd, to[0]) - f32x4::load_array(simd, from[0]))
                * per_sample,
            weight_step: (f32x4::load_array(simd, to[1]) - f32x4::load_array(simd, from[1]))
                * per_sample,
        }
    }
}

/// Passes `frames` through some bells, whose shapes move in straight lines.
#[inline(always)]
fn ring<S: Simd>(
    simd: S,
    bells: &mut [Bell; TOGETHER],
    tangents: &[f32; TOGETHER],
    per_sample: f32,
    frames: &mut [[f32; CHANNELS]],
) {
    let mut ringing = [
        Ringing::new(simd, &bells[0], tangents[0], per_sample),
        Ringing::new(simd, &bells[1], tangents[1], per_sample),
        Ringing::new(simd, &bells[2], tangents[2], per_sample),
    ];
    for frame in frames {
        let mut sample = f32x4::load_array_ref(simd, frame);
        for bell in &mut ringing {
            // Twice a trapezoidal state-variable band-pass.
            let twice = bell.normal * (bell.band + bell.tangent * (sample - bell.low));
            bell.band = twice - bell.band;
            bell.low += bell.tangent * twice;
            sample += bell.weight * twice;
            bell.normal += bell.normal_step;
            bell.weight += bell.weight_step;
        }
        sample.store_array(frame);
    }
    for (bell, rung) in bells.iter_mut().zip(ringing) {
        bell.states = [rung.band.to_array(), rung.low.to_array()];
        bell.now = [rung.normal.to_array(), rung.weight.to_array()];
    }
}

//! The one filter: a band with a 12 dB per octave Butterworth slope on either side. It is the key's
//! high-pass and low-pass, and the band that Duck can be confined to.

use std::f64::consts::SQRT_2;

use super::glide::Glide;
use crate::settings::{HIGHEST_HZ, LOWEST_HZ};

/// Edges closer than this ratio are moved apart: a narrower band rings for too long.
const NARROWEST: f32 = 1.12;
/// Samples between sweeps for states that are about to decay into denormals.
const SWEEP_SAMPLES: u32 = 64;

/// What the filter makes of one sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Split {
    /// The band.
    pub inside: f32,
    /// The neighbourhood of its edges. `x + (g - 1) * inside + (sqrt(g) - 1) * edges` is a shelf of
    /// gain `g` over the band, with no overshoot, and is exactly `x` when `g` is one.
    pub edges: f32,
}

/// A trapezoidal state-variable low-pass in which each integrator is a resonator: the textbook
/// low-pass to band-pass transform. With the low edge at zero it is the low-pass again.
#[derive(Debug)]
pub(crate) struct BandFilter {
    sample_rate: f32,
    /// Each edge as `t / (1 + t)`, where `t` is the tangent of its angle: a bounded form that can
    /// glide without a tangent per sample.
    edges: Glide<2>,
    /// 0 when the filter is out of the path, 1 when it is in.
    presence: Glide<1>,
    /// The product of the edges' tangents.
    centre: f64,
    width: f64,
    /// `1 / (1 + centre)`.
    damping: f64,
    /// Solves the feedback loop.
    normal: f64,
    /// By channel, then resonator, then integrator.
    states: Vec<[[f64; 2]; 2]>,
    until_sweep: u32,
}

impl BandFilter {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self {
            sample_rate,
            edges: Glide::ZERO,
            presence: Glide::ZERO,
            centre: 0.0,
            width: 0.0,
            damping: 0.0,
            normal: 0.0,
            states: vec![Default::default(); channels],
            until_sweep: SWEEP_SAMPLES,
        }
    }

    /// Moves the edges over `steps` samples. With both at the ends of their ranges it fades out.
    pub fn aim(&mut self, low_hz: f32, high_hz: f32, steps: u32) {
        let is_wanted = low_hz > LOWEST_HZ || high_hz < HIGHEST_HZ;
        if is_wanted {
            let starts = steps == 0 || self.is_idle();
            if starts {
                self.states.fill(Default::default());
                self.presence = Glide::ZERO;
                self.centre = 0.0;
                self.until_sweep = SWEEP_SAMPLES;
            }
            let top_hz = 0.499 * self.sample_rate;
            let low_hz = if low_hz > LOWEST_HZ { low_hz.min(top_hz / NARROWEST) } else { 0.0 };
            let high_hz = if high_hz < HIGHEST_HZ {
                high_hz.max(low_hz * NARROWEST).min(top_hz)
            } else {
                top_hz
            };
            let edges =
                [low_hz, high_hz].map(|hz| (std::f32::consts::PI * hz / self.sample_rate).tan());
            self.edges.aim(
                edges.map(|tangent| tangent / (1.0 + tangent)),
                if starts { 0 } else { steps },
            );
            self.tune(self.edges.now());
        }
        self.presence.aim([is_wanted.into()], steps);
    }

    /// Whether `process` would pass everything, and can be left out.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.presence.settled() == Some([0.0])
    }

    fn tune(&mut self, edges: [f32; 2]) {
        let [low, high] = edges.map(|edge| f64::from(edge.max(0.0)) / (1.0 - f64::from(edge)));
        let centre = low * high;
        if centre < self.centre {
            // With the low edge at zero nothing would ever drain this state, and it would stay as DC.
            for [_, held] in self.states.as_flattened_mut() {
                *held = *held * centre / self.centre;
            }
        }
        (self.centre, self.width, self.damping) = (centre, high - low, 1.0 / (1.0 + centre));
        let gain = self.width * self.damping;
        self.normal = 1.0 / (1.0 + gain * (SQRT_2 + gain));
    }

    /// Replaces each sample of `rows` with what `join` makes of its channel, its frame and its split.
    #[inline(always)]
    pub fn process<const N: usize>(
        &mut self,
        rows: &mut [[f32; N]],
        length: usize,
        join: impl Fn(usize, usize, Split) -> f32,
    ) {
        (0..length).for_each(|frame| self.split(rows, frame, &join));
    }

    #[inline(always)]
    fn split<const N: usize>(
        &mut self,
        rows: &mut [[f32; N]],
        frame: usize,
        join: impl Fn(usize, usize, Split) -> f32,
    ) {
        if self.edges.settled().is_none() {
            let edges = self.edges.advance();
            self.tune(edges);
        }
        self.until_sweep -= 1;
        if self.until_sweep == 0 {
            self.until_sweep = SWEEP_SAMPLES;
            for value in self.states.as_flattened_mut().as_flattened_mut() {
                *value = if value.abs() > 1e-24 { *value } else { 0.0 };
            }
        }
        let [presence] = self.presence.advance();
        let gain = self.width * self.damping;
        for (channel, (row, state)) in rows.iter_mut().zip(&mut self.states).enumerate() {
            let sample = row[frame];
            let [first, second] = state.map(|[main, held]| (main - held) * self.damping);
            let outside = (f64::from(sample) - (SQRT_2 + gain) * first - second) * self.normal;
            let edges = gain * outside + first;
            let inside = gain * edges + second;
            for ([main, held], output) in state.iter_mut().zip([edges, inside]) {
                *main = 2.0 * output - *main;
                *held += 2.0 * self.centre * output;
            }
            let split = Split {
                inside: presence * inside as f32 + (1.0 - presence) * sample,
                edges: presence * (SQRT_2 * edges) as f32,
            };
            row[frame] = join(channel, frame, split);
        }
    }
}

//! A filter of two poles, a sample at a time.

use std::f64::consts::{PI, SQRT_2};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Biquad {
    forward: [f64; 3],
    back: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// Butterworth's, with its corner at `share` of the sample rate.
    pub fn low_pass(share: f64) -> Self {
        Self::from_analogue(share, SQRT_2, [1.0, 0.0, 0.0])
    }

    /// The bilinear transform of `(low + band s + high s²) / (1 + damping s + s²)`, with `s` one at
    /// `share` of the sample rate.
    pub fn from_analogue(share: f64, damping: f64, [low, band, high]: [f64; 3]) -> Self {
        let tangent = (PI * share).tan();
        let square = tangent * tangent;
        let scale = 1.0 / (1.0 + damping * tangent + square);
        let forward = [
            high + band * tangent + low * square,
            2.0 * (low * square - high),
            high - band * tangent + low * square,
        ];
        let back = [2.0 * (square - 1.0), 1.0 - damping * tangent + square];
        Self {
            forward: forward.map(|weight| scale * weight),
            back: back.map(|weight| scale * weight),
            state: [0.0; 2],
        }
    }

    /// Takes the response of `other`, and carries on.
    pub fn retune(&mut self, other: Self) {
        *self = Self { state: self.state, ..other };
    }

    pub fn reset(&mut self) {
        self.state = [0.0; 2];
    }

    #[inline(always)]
    pub fn step(&mut self, input: f64) -> f64 {
        let output = self.forward[0] * input + self.state[0];
        self.state = [
            self.forward[1] * input + self.state[1] - self.back[0] * output,
            self.forward[2] * input - self.back[1] * output,
        ];
        output
    }
}

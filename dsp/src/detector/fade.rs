//! A one-pole filter that takes a vector of samples at a step.

use crate::simd::*;

/// A running sum in which each sample counts for less as it ages.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fade {
    /// What is left of a sample after 1, 2, ... [`VECTOR`] more.
    shares: [f32; VECTOR],
}

impl Fade {
    /// With a time constant of `samples`.
    pub fn new(samples: f32) -> Self {
        Self { shares: std::array::from_fn(|place| (-(place as f32 + 1.0) / samples).exp()) }
    }

    /// The gain that makes the sum a mean.
    #[inline(always)]
    pub fn rate(&self) -> f32 {
        1.0 - self.shares[0]
    }

    /// The sum after each of `samples`, oldest first, from what it was `before` them.
    #[inline(always)]
    pub fn sums<S: Simd>(&self, before: f32, samples: f32x8<S>) -> f32x8<S> {
        let pairs = samples + samples.shift_elements_right::<1>(0.0) * self.shares[0];
        let fours = pairs + pairs.shift_elements_right::<2>(0.0) * self.shares[1];
        let eights = fours + fours.shift_elements_right::<4>(0.0) * self.shares[3];
        eights + load(samples.simd, &self.shares, 0) * before
    }
}

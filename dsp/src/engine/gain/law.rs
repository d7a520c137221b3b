//! What a gain law is, and what it gives.

use super::Peaks;
use crate::batch::{Batch, each};
use crate::engine::Timing;
use crate::engine::key::Levels;
use crate::level::{SILENCE, decibels, factor, greater};
use crate::simd::Simd;
use crate::{Effect, Settings};

/// Turns levels into gains. Each lane has one of each.
pub(super) trait Law {
    /// Whether it reads the main's level, which otherwise is not worked out.
    const NEEDS_MAIN: bool;

    /// What chooses it.
    const EFFECT: Effect;

    /// The only place where it may allocate.
    fn new(timing: Timing) -> Self;

    /// Forgets all audio.
    fn reset(&mut self);

    /// Takes up `settings` over `steps` cells; with none, at once.
    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32);

    /// Takes a batch. How the cells are cut into batches must not change the result.
    fn run<S: Simd>(&mut self, simd: S, levels: &Levels, peaks: &Peaks) -> Outcome;
}

/// What a law makes of a batch: for the end of the cell after each, a gain, and the most gain that it
/// means a sample of the main to have. That ceiling is a straight line in dB.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Outcome {
    /// As a factor.
    pub gain: Batch,
    /// The ceiling for a sample at full scale.
    pub ceiling_db: Batch,
    /// How much the ceiling falls for each dB that the sample rises.
    pub ceiling_slope: Batch,
}

impl Outcome {
    /// A law that never turns up needs no other ceiling.
    pub const UNITY: Self = Self { gain: [1.0; _], ceiling_db: [0.0; _], ceiling_slope: [0.0; _] };

    /// This with a `share` of `other`, all in dB.
    #[inline(always)]
    pub fn plus(&self, other: &Self, share: f32) -> Self {
        let gain = if share == 1.0 { other.gain } else { share_of(&other.gain, share) };
        Self {
            gain: each(|cell| self.gain[cell] * gain[cell]),
            ceiling_db: each(|cell| self.ceiling_db[cell] + share * other.ceiling_db[cell]),
            ceiling_slope: each(|cell| {
                self.ceiling_slope[cell] + share * other.ceiling_slope[cell]
            }),
        }
    }

    /// This, moved by `share` of the way to `other` in dB, so that half the link gives half the
    /// reduction.
    #[inline(always)]
    pub fn toward(&self, other: &Self, share: f32) -> Self {
        let between = |own: &Batch, other: &Batch| {
            each(|cell| (1.0 - share) * own[cell] + share * other[cell])
        };
        let mut gain = other.gain;
        for (gain, own) in gain.iter_mut().zip(&self.gain) {
            *gain *= factor((1.0 - share) * decibels(own / greater(*gain, SILENCE)));
        }
        Self {
            gain,
            ceiling_db: between(&self.ceiling_db, &other.ceiling_db),
            ceiling_slope: between(&self.ceiling_slope, &other.ceiling_slope),
        }
    }
}

/// Only a handover needs this.
#[cold]
fn share_of(gain: &Batch, share: f32) -> Batch {
    gain.map(|gain| factor(share * decibels(gain)))
}

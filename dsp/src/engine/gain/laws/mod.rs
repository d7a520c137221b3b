//! The gain laws. To add one, write a file that implements [`Law`], and name it in the list below.

mod duck;
mod levelling;

pub(in crate::engine) use duck::reduction_db as duck_reduction_db;
pub(in crate::engine) use levelling::gain_db as levelling_gain_db;

use crate::Settings;
use crate::batch::{Batch, each};
use crate::detector::Grid;
use crate::engine::key::Levels;
use crate::level::{SILENCE, decibels, factor, greater};
use crate::simd::Simd;

laws! {
    duck: duck::Duck,
    follow: levelling::Levelling<true>,
    flatten: levelling::Levelling<false>,
}

/// The time that a law has to work with.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Timing {
    pub grid: Grid,
    pub lookahead_cells: usize,
    /// How much further the main is delayed, so that a long attack can be over by the onset.
    pub ahead_cells: usize,
}

impl Timing {
    /// While a law needs the main, the levels come this many cells early, for its ramps. They use
    /// only three, but with more lookahead the envelopes fall otherwise than in saved sessions.
    pub fn early_cells(self) -> usize {
        (self.lookahead_cells + 2) / 4
    }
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
    fn plus(&self, other: &Self, share: f32) -> Self {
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

/// The part that each law has in one batch.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Parts {
    pub shares: [f32; COUNT],
    /// A law runs for a while before its share starts to grow.
    pub needed: [bool; COUNT],
}

/// Only a handover needs this.
#[cold]
fn share_of(gain: &Batch, share: f32) -> Batch {
    gain.map(|gain| factor(share * decibels(gain)))
}

/// Turns levels into gains. Each lane has one of each.
pub(super) trait Law {
    /// Whether it reads the main's level, which otherwise is not worked out.
    const NEEDS_MAIN: bool;

    /// Whether `settings` choose it.
    fn is_chosen(settings: &Settings) -> bool;

    /// The only place where it may allocate.
    fn new(timing: Timing) -> Self;

    /// Forgets all audio.
    fn reset(&mut self);

    /// Takes up `settings` over `steps` cells; with none, at once.
    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32);

    /// Takes a batch. How the cells are cut into batches must not change the result.
    fn run<S: Simd>(&mut self, simd: S, levels: &Levels) -> Outcome;
}

/// Makes `Laws`, which has one of each and calls them without indirection.
macro_rules! laws {
    ($($name:ident: $law:ty,)+) => {
        pub(super) const COUNT: usize = [$(stringify!($name)),+].len();
        /// These and all shares are in the order of the list.
        pub(super) const NEEDS_MAIN: [bool; COUNT] = [$(<$law>::NEEDS_MAIN),+];

        pub(super) fn chosen(settings: &Settings) -> [bool; COUNT] {
            [$(<$law>::is_chosen(settings)),+]
        }

        #[derive(Debug)]
        pub(super) struct Laws {
            $($name: $law,)+
            /// A law that has missed a cell starts afresh.
            are_running: [bool; COUNT],
        }

        impl Laws {
            pub fn new(timing: Timing) -> Self {
                Self { $($name: <$law>::new(timing),)+ are_running: [false; COUNT] }
            }

            pub fn stop(&mut self) {
                self.are_running = [false; COUNT];
            }

            /// A law that is not running has no sound to keep smooth.
            pub fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
                let [$($name),+] = self.are_running;
                $(self.$name.aim(settings, timing, if $name { steps } else { 0 });)+
            }

            /// The outcome of all the laws that have a part.
            #[inline(always)]
            pub fn run<S: Simd>(&mut self, simd: S, levels: &Levels, parts: &Parts) -> Outcome {
                let mut all = Outcome::UNITY;
                let mut turns = self.are_running.iter_mut().zip(&parts.needed).zip(&parts.shares);
                $(if let Some(((is_running, &is_needed), &share)) = turns.next() {
                    if is_needed {
                        if !*is_running {
                            self.$name.reset();
                        }
                        all = all.plus(&self.$name.run(simd, levels), share);
                    }
                    *is_running = is_needed;
                })+
                all
            }
        }
    };
}
use laws;

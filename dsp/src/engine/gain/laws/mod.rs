//! The gain laws. To add one, write a file that implements [`Law`], and name it in the list below.

mod duck;
mod levelling;

pub(in crate::engine) use duck::reduction_db as duck_reduction_db;
pub(in crate::engine) use levelling::gain_db as levelling_gain_db;

use crate::Settings;
use crate::detector::Grid;
use crate::engine::key::Levels;
use crate::level::{factor, gain_to_db};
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

/// The gain that a law means a sample of the main to have at most, as a straight line in dB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::engine) struct Ceiling {
    pub at_full_scale_db: f32,
    /// How much it falls for each dB that the sample rises.
    pub slope: f32,
}

impl Ceiling {
    pub const UNITY: Self = Self { at_full_scale_db: 0.0, slope: 0.0 };

    #[inline(always)]
    pub fn plus(self, other: Self, share: f32) -> Self {
        Self {
            at_full_scale_db: self.at_full_scale_db + share * other.at_full_scale_db,
            slope: self.slope + share * other.slope,
        }
    }
}

/// The part that each law has in one cell.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Parts {
    pub shares: [f32; COUNT],
    /// A law runs for a while before its share starts to grow.
    pub needed: [bool; COUNT],
}

/// Shares are of the gain in dB. Only a handover needs this.
#[cold]
fn share_of(gain: f32, share: f32) -> f32 {
    factor(share * gain_to_db(gain))
}

/// Turns levels into a gain, a cell at a time. Each lane has one of each.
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

    /// The gain at the end of the coming cell, as a factor.
    fn step<S: Simd>(&mut self, simd: S, levels: &Levels) -> f32;

    /// What goes with the last gain. A law that never turns up has no need of its own.
    fn ceiling(&self) -> Ceiling {
        Ceiling::UNITY
    }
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

            /// The gain and the ceiling of all the laws that have a part.
            #[inline(always)]
            pub fn step<S: Simd>(&mut self, simd: S, levels: &Levels, parts: &Parts) -> (f32, Ceiling) {
                let (mut gain, mut ceiling) = (1.0, Ceiling::UNITY);
                let mut turns = self.are_running.iter_mut().zip(&parts.needed).zip(&parts.shares);
                $(if let Some(((is_running, &is_needed), &share)) = turns.next() {
                    if is_needed {
                        if !*is_running {
                            self.$name.reset();
                        }
                        let own = self.$name.step(simd, levels);
                        gain *= if share == 1.0 { own } else { share_of(own, share) };
                        ceiling = ceiling.plus(self.$name.ceiling(), share);
                    }
                    *is_running = is_needed;
                })+
                (gain, ceiling)
            }
        }
    };
}
use laws;

//! What a gain law is.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::Settings;
use crate::engine::Timing;
use crate::engine::decide::{Outcome, Outside};
use crate::engine::listen::{Levels, Peaks};
use crate::simd::Simd;

/// Turns levels into gains. Each lane has one.
pub(in crate::engine) trait Law:
    Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe + 'static
{
    /// Whether it divides out the main's level, which otherwise is not worked out.
    const NEEDS_MAIN: bool;

    /// The only place where it may allocate.
    fn new(timing: Timing) -> Self;

    /// Forgets all audio.
    fn reset(&mut self);

    /// Takes up `settings` over `steps` cells; with none, at once.
    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32);

    /// Takes a batch. How the cells are cut into batches must not change the result.
    fn run<S: Simd>(&mut self, simd: S, levels: &Levels, peaks: &Peaks) -> Outcome;

    /// What it does below and above the band, if it has one.
    fn outside(&self) -> Option<&Outside> {
        None
    }
}

//! The gains below and above the band.

use super::Outcome;
use super::attack::{Attack, Rounding};
use crate::Settings;
use crate::batch::{BATCH, Batch, each};
use crate::detector::Grid;
use crate::level::factor;
use crate::parts::Glide;

/// Each takes its share of a reduction, and is rounded by itself: the root of a gain that has been rounded
/// would have corners again.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Outside {
    shares: [Glide<1>; 2],
    roundings: [Rounding; 2],
    /// For the last batch, unless both were one.
    pub outcomes: Option<[Outcome; 2]>,
}

impl Outside {
    pub const AT_UNITY: Self =
        Self { shares: [Glide::ZERO; _], roundings: [Rounding::AT_UNITY; _], outcomes: None };

    pub fn reset(&mut self) {
        self.roundings.iter_mut().for_each(Rounding::reset);
    }

    pub fn aim(&mut self, settings: &Settings, attack: Attack, grid: Grid, steps: u32) {
        for (glide, share) in self.shares.iter_mut().zip(settings.outside_shares()) {
            glide.aim([share], steps);
        }
        self.roundings.iter_mut().for_each(|rounding| rounding.aim(attack, grid));
    }

    /// Otherwise both gains are one, and it need not run.
    pub fn is_heard(&self) -> bool {
        self.shares.iter().any(|share| !share.rests_at(0, 0.0))
            || !self.roundings.iter().all(Rounding::rests_at_unity)
    }

    /// Takes the reduction in `count` cells.
    #[inline(always)]
    pub fn run(&mut self, cut_db: &Batch, count: usize, are_foreseen: &[bool; BATCH]) {
        if !self.is_heard() {
            return self.outcomes = None;
        }
        self.outcomes = Some([0, 1].map(|region| {
            let share = self.shares[region].take(count);
            let mut gain: Batch = each(|cell| factor(-share[cell] * cut_db[cell]));
            self.roundings[region].run_as_foreseen(&mut gain[..count], are_foreseen);
            Outcome::down_to(&gain)
        }));
    }
}

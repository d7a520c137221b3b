//! Duck: the further the key is over the threshold, the further the main goes down.

use std::ops::Range;

use super::law::Law;
use crate::Settings;
use crate::batch::{Batch, each};
use crate::engine::Timing;
use crate::engine::decide::attack::{Attack, Rounding};
use crate::engine::decide::ballistics::Ballistics;
use crate::engine::decide::{Outcome, Outside};
use crate::engine::listen::{Levels, Peaks};
use crate::level::{SILENCE_DB, factor, greater, lesser};
use crate::parts::{Glide, History};
use crate::simd::Simd;

/// The longest lookahead at the finest grid.
const CRESTS: usize = 128;

/// An onset needs no lookahead to be found; only a fall does. So the attack looks at the bare crests
/// that are still on their way to the output, and the detector keeps all of the lookahead too.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Duck {
    threshold_db: Glide<1>,
    /// `1 - 1 / ratio`.
    slope: Glide<1>,
    knee_db: Glide<1>,
    range_db: Glide<1>,
    /// The share that the found threshold has, against the one that is set.
    auto: Glide<1>,
    tail_db: Glide<1>,
    crests_db: History<CRESTS>,
    /// The ages of the crests from one lead ahead of the output to the output.
    coming: Range<usize>,
    ballistics: Ballistics,
    rounding: Rounding,
    outside: Outside,
}

/// The law, for a key that is `over_db` over the threshold.
#[inline(always)]
pub(in crate::engine) fn reduction_db(
    over_db: f32,
    knee_db: f32,
    slope: f32,
    range_db: f32,
) -> f32 {
    let into_knee = over_db + 0.5 * knee_db;
    let softened = if into_knee > 0.0 && into_knee < knee_db {
        into_knee * into_knee / (2.0 * knee_db)
    } else {
        greater(over_db, 0.0)
    };
    lesser(softened * slope, range_db)
}

/// The slope at which a peak that is `over_db` over the threshold ducks by the range.
#[inline(always)]
pub(in crate::engine) fn auto_slope(over_db: f32, range_db: f32) -> f32 {
    /// A key that hardly stands out of its room would otherwise chatter.
    const LEAST_OVER_DB: f32 = 3.0;
    range_db / greater(over_db, LEAST_OVER_DB)
}

impl Duck {
    /// The reduction that each of the first `count` levels asks for.
    #[inline(always)]
    fn wanted_db(&mut self, key_db: &Batch, peaks: &Peaks, count: usize) -> Batch {
        let threshold_db = self.threshold_db.take(count);
        let slope = self.slope.take(count);
        let knee_db = self.knee_db.take(count);
        let range_db = self.range_db.take(count);
        let tail_db = self.tail_db.take(count);
        let set_db: Batch = each(|cell| {
            reduction_db(
                key_db[cell] - threshold_db[cell],
                knee_db[cell],
                slope[cell],
                range_db[cell],
            )
        });
        if self.auto.settled() == Some([0.0]) {
            return set_db;
        }
        let auto = self.auto.take(count);
        each(
            #[inline(always)]
            |cell| {
                let threshold_db = peaks[cell].threshold_db(tail_db[cell], knee_db[cell]);
                let slope = auto_slope(peaks[cell].peak_db - threshold_db, range_db[cell]);
                let found_db =
                    reduction_db(key_db[cell] - threshold_db, knee_db[cell], slope, range_db[cell]);
                (1.0 - auto[cell]) * set_db[cell] + auto[cell] * found_db
            },
        )
    }
}

impl Law for Duck {
    const NEEDS_MAIN: bool = false;

    fn new(timing: Timing) -> Self {
        Self {
            threshold_db: Glide::ZERO,
            slope: Glide::ZERO,
            knee_db: Glide::ZERO,
            range_db: Glide::ZERO,
            auto: Glide::ZERO,
            tail_db: Glide::ZERO,
            crests_db: History::filled_with(SILENCE_DB as f32),
            coming: 0..0,
            ballistics: Ballistics::new(timing),
            rounding: Rounding::AT_UNITY,
            outside: Outside::AT_UNITY,
        }
    }

    fn reset(&mut self) {
        self.crests_db = History::filled_with(SILENCE_DB as f32);
        self.ballistics.reset();
        self.rounding.reset();
        self.outside.reset();
    }

    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
        self.threshold_db.aim([settings.threshold_db], steps);
        self.slope.aim([1.0 - 1.0 / settings.ratio], steps);
        self.knee_db.aim([settings.knee_db], steps);
        self.range_db.aim([settings.range_db], steps);
        self.auto.aim([settings.auto.into()], steps);
        self.tail_db.aim([settings.tail_db], steps);
        let attack = Attack::new(settings.attack_ms, timing);
        debug_assert!(timing.lookahead_cells <= CRESTS);
        let end = timing.lookahead_cells.max(1);
        self.coming = end.saturating_sub(1 + attack.lead_cells)..end;
        self.ballistics.aim(settings, attack, timing);
        self.rounding.aim(attack, timing.grid);
        self.outside.aim(settings, attack, timing.grid, steps);
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, levels: &Levels, peaks: &Peaks) -> Outcome {
        let Levels { count, key_db, .. } = *levels;
        self.crests_db.push(&levels.key_crest_db, count);
        let coming_db = self.crests_db.greatest(simd, self.coming.clone());
        let level_db = each(|cell| greater(coming_db[cell], key_db[cell]));
        let mut cut_db = self.wanted_db(&level_db, peaks, count);
        for cut_db in &mut cut_db[..count] {
            *cut_db = self.ballistics.step(*cut_db);
        }
        let mut gain: Batch = each(|cell| factor(-cut_db[cell]));
        let are_foreseen = each(|cell| coming_db[cell] >= key_db[cell]);
        self.rounding.run_as_foreseen(&mut gain[..count], &are_foreseen);
        self.outside.run(&cut_db, count, &are_foreseen);
        Outcome::down_to(&gain)
    }

    fn outside(&self) -> Option<&Outside> {
        Some(&self.outside)
    }
}

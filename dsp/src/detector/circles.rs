//! The rolling circle for all bands of a signal at once.
//!
//! A stack of contacts would branch differently in each band. So here each band's pen pivots instead:
//! at every step it heads for whichever coming crest the circle would meet first. It keeps the wheel's
//! rules for reach, sag and onsets, and fills the vectors.

use super::cursor::ONSET_DB;
use super::period::LONGEST_MS;
use super::wheel::{RADIUS_DB, RADIUS_PERIODS, REACH_PERIODS};
use crate::Lookahead;
use crate::parts::Ring;
use crate::parts::auditory::{BANDS, Spectrum};
use crate::simd::*;

/// A band under this level counts as at it.
pub(crate) const QUIETEST_DB: f32 = -120.0;

/// Which crests a band's level stands for, by their ages in steps.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sight {
    /// The one at the output.
    pub present: Spectrum,
    /// The newest that counts in full, so that an attack can start ahead of it.
    pub newest: Spectrum,
}

#[derive(Debug, Clone)]
pub(crate) struct Circles {
    crests_db: Ring<Spectrum>,
    newest: usize,
    pens_db: Spectrum,
}

impl Circles {
    pub fn new(steps_per_ms: f32) -> Self {
        let span_ms = Lookahead::LONGEST.ms().max(LONGEST_MS * REACH_PERIODS as f32);
        Self {
            crests_db: Ring::new((span_ms * steps_per_ms) as usize + 3, [QUIETEST_DB; _]),
            newest: 0,
            pens_db: [QUIETEST_DB; _],
        }
    }

    pub fn restart(&mut self) {
        self.crests_db.fill([QUIETEST_DB; _]);
        self.pens_db = [QUIETEST_DB; _];
    }

    /// Takes each band's crest in a step whose level is not wanted. The pens catch up within a period.
    #[inline(always)]
    pub fn pass(&mut self, crests_db: Spectrum) {
        self.push(crests_db);
        self.pens_db = [QUIETEST_DB; _];
    }

    #[inline(always)]
    fn push(&mut self, crests_db: Spectrum) {
        self.newest = self.newest.wrapping_add(1);
        self.crests_db[self.newest] = crests_db;
    }

    /// Takes each band's crest in one step and its period in steps, and returns its level.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        crests_db: Spectrum,
        periods: &Spectrum,
        sight: &Sight,
    ) -> Spectrum {
        self.push(crests_db);
        let (zero, lowest) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, f32::MIN));
        let mut levels_db = [0.0; BANDS];
        for start in (0..BANDS).step_by(VECTOR) {
            let period = load(simd, periods, start);
            let reach = (period * REACH_PERIODS as f32 + 1.0).ceil();
            let radius = period * RADIUS_PERIODS as f32;
            let sag = f32x8::splat(simd, 0.5 * RADIUS_DB as f32) / (radius * radius);
            // Where a period outlasts the lookahead, the pen runs behind the output to see all of it.
            let pen_age = load(simd, &sight.present, start).max(reach - 1.0);
            let (pen, newest) =
                (load(simd, &self.pens_db, start), load(simd, &sight.newest, start));
            let (mut slope, mut highest, mut under_pen) = (lowest, lowest, lowest);
            let (mut distance, farthest_counted) = (pen_age + 1.0, pen_age + 1.0 - newest);
            for age in 0..=pen_age.reduce_max() as usize {
                let crest = load(simd, &self.crests_db[self.newest.wrapping_sub(age)], start);
                let crest = distance.simd_gt(0.0).select(crest, lowest);
                // The pen does not lean into an onset, but steps when it gets there.
                let rise = (crest - pen).simd_gt(ONSET_DB as f32).select(zero, crest - pen);
                slope = slope.max(rise / distance.max(1.0) - sag * (distance - reach).max(0.0));
                highest = highest.max(distance.simd_le(farthest_counted).select(crest, lowest));
                under_pen = distance.simd_eq(1.0).select(crest, under_pen);
                distance -= 1.0;
            }
            let pen = (pen + slope).max(under_pen);
            store(pen, &mut self.pens_db, start);
            store(pen.max(highest), &mut levels_db, start);
        }
        levels_db
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::widest;

    const PERIOD: usize = 8;
    const PRESENT: usize = 20;

    /// The levels of a band with these crests, in line with them.
    fn levels_db(crests_db: &[f32], lead: usize) -> Vec<f32> {
        let mut circles = Circles::new(1.0);
        let sight = Sight { present: [PRESENT as f32; _], newest: [(PRESENT - lead) as f32; _] };
        let mut levels_db = Vec::new();
        for &crest_db in crests_db.iter().chain(&[QUIETEST_DB; PRESENT]) {
            widest!(simd => {
                levels_db.push(circles.step(simd, [crest_db; _], &[PERIOD as f32; _], &sight)[5])
            });
        }
        levels_db.split_off(PRESENT)
    }

    /// One crest in each period, at the level that `envelope_db` gives its step.
    fn spiky(envelope_db: impl Fn(f32) -> f32) -> Vec<f32> {
        (0..200)
            .map(|step| envelope_db(step as f32) - [30.0, 0.0][usize::from(step % PERIOD == 0)])
            .collect()
    }

    #[test]
    fn it_bridges_a_period_and_runs_straight_down_a_decay() {
        for slope in [0.0, -0.25] {
            let levels_db = levels_db(&spiky(|step| slope * step), 0);
            for (step, level_db) in levels_db.iter().enumerate().take(190) {
                assert!((level_db - slope * step as f32).abs() < 0.01, "{level_db} at {step}");
            }
        }
    }

    #[test]
    fn it_steps_up_only_a_lead_before_an_onset_and_falls_soon_after_the_end() {
        let crests_db = spiky(|step| if (80.0..=160.0).contains(&step) { 0.0 } else { -60.0 });
        for lead in [0, 5] {
            let levels_db = levels_db(&crests_db, lead);
            assert_eq!(levels_db.iter().position(|&db| db > -55.0), Some(80 - lead));
            assert!(levels_db[80..=160].iter().all(|db| db.abs() < 0.01));
            // It rolls down the circle's side.
            assert!(levels_db[160 + 2 * PERIOD] < -35.0 && levels_db[160 + 4 * PERIOD] < -55.0);
        }
    }
}

//! Runs a law in each lane that is in use, and moves each channel's gain toward the linked lane's.

use super::law::Law;
use crate::engine::decide::{Blend, Outcome, Outside, Source};
use crate::engine::listen::{Detectors, Heard, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, Needs, Timing};
use crate::parts::Resumable;
use crate::simd::widest;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Lanes<L> {
    has_lookahead: bool,
    /// Whether any lane may do something outside the band.
    has_outside: bool,
    /// Both by lane.
    laws: Vec<Resumable<L>>,
    outcomes: Vec<Outcome>,
}

impl<L: Law> Source for Lanes<L> {
    fn new(timing: Timing, layout: Layout) -> Self {
        let lanes = Rows { channels: layout.channels }.lanes();
        Self {
            has_lookahead: false,
            has_outside: false,
            laws: (0..lanes).map(|_| Resumable::new(L::new(timing))).collect(),
            outcomes: vec![Outcome::UNITY; lanes],
        }
    }

    fn start(&mut self, timing: Timing) {
        self.has_lookahead = timing.lookahead_samples > 0;
        self.laws.iter_mut().for_each(Resumable::stop);
    }

    fn aim(&mut self, change: Change, _: bool) {
        for law in &mut self.laws {
            // One that is not running has no sound to keep smooth.
            let steps = if law.is_running() { change.cells() } else { 0 };
            law.inner.aim(change.settings, change.timing, steps);
            self.has_outside |= law.inner.outside().is_some_and(Outside::is_heard);
        }
    }

    fn needs(&self) -> Needs {
        let of_main = Needs::MAIN_LEVEL | Needs::BRAKE.when(!self.has_lookahead);
        let of_key = Needs::KEY_LEVEL | Needs::LEVELS_BY_CHANNEL;
        of_key | of_main.when(L::NEEDS_MAIN) | Needs::OUTSIDE.when(self.has_outside)
    }

    fn decide(
        &mut self,
        Heard { stretch, detectors, .. }: &Heard,
        blend: &mut Blend,
        _: &mut Watch,
    ) {
        if stretch.cells == 0 {
            return;
        }
        widest!(simd => {
            for (lane, (law, outcome)) in self.laws.iter_mut().zip(&mut self.outcomes).enumerate() {
                if let Some(law) = law.turn(detectors.in_use.contains(&lane), L::reset) {
                    *outcome = law.run(simd, detectors.levels(lane), &detectors.finder.peaks);
                }
            }
            blend.multiply(self.linked(detectors));
        });
        if self.has_outside {
            self.decide_outside(detectors, blend);
        }
    }
}

impl<L: Law> Lanes<L> {
    #[inline(always)]
    fn linked(&mut self, detectors: &Detectors) -> &[Outcome] {
        if detectors.in_use.len() == self.laws.len()
            && let [linked, own @ ..] = &mut self.outcomes[..]
        {
            for outcome in own {
                *outcome = outcome.toward(linked, detectors.link.share());
            }
        }
        &self.outcomes[detectors.resulting.clone()]
    }

    #[inline(never)]
    fn decide_outside(&mut self, detectors: &Detectors, blend: &mut Blend) {
        self.has_outside = false;
        for region in 0..2 {
            for lane in detectors.in_use.clone() {
                let outcomes =
                    self.laws[lane].inner.outside().and_then(|own| own.outcomes.as_ref());
                self.outcomes[lane] = outcomes.map_or(Outcome::UNITY, |outcomes| outcomes[region]);
                self.has_outside |= outcomes.is_some();
            }
            blend.multiply_outside(region, self.linked(detectors));
        }
    }
}

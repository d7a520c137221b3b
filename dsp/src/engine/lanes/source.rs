//! Runs a law in each lane that is in use, and moves each channel's gain toward the linked lane's.

use super::law::Law;
use crate::engine::decide::{Blend, Outcome, Source};
use crate::engine::listen::{Heard, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, Needs, Timing};
use crate::parts::Resumable;
use crate::simd::widest;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Lanes<L> {
    has_lookahead: bool,
    /// Both by lane.
    laws: Vec<Resumable<L>>,
    outcomes: Vec<Outcome>,
}

impl<L: Law> Source for Lanes<L> {
    fn new(timing: Timing, layout: Layout) -> Self {
        let lanes = Rows { channels: layout.channels }.lanes();
        Self {
            has_lookahead: false,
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
        }
    }

    fn needs(&self) -> Needs {
        let of_main = Needs::MAIN_LEVEL | Needs::BRAKE.when(!self.has_lookahead);
        Needs::KEY_LEVEL | Needs::LEVELS_BY_CHANNEL | of_main.when(L::NEEDS_MAIN)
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
            if detectors.in_use.len() == self.laws.len() && let [linked, own @ ..] = &mut self.outcomes[..] {
                for outcome in own {
                    *outcome = outcome.toward(linked, detectors.link.share());
                }
            }
            blend.multiply(&self.outcomes[detectors.resulting.clone()]);
        });
    }
}

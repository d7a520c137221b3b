//! From one channel of key and main to one gain.

use super::Peaks;
use super::law::Outcome;
use super::laws::{Laws, Parts};
use super::ramp::SPAN;
use crate::batch::{Batch, each};
use crate::engine::Timing;
use crate::engine::key::{Keys, Levels};
use crate::level::{SILENCE_DB, factor};
use crate::parts::History;
use crate::simd::Simd;

/// A lane's results for a batch, each at the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Readings {
    pub outcome: Outcome,
    /// The lane's own, or the slowed one while there is one.
    pub envelope_db: Batch,
    /// With the link, which moves it in amplitude, since silence is infinitely low in dB.
    pub envelope: Batch,
    /// That after Scale, Rise and Fall, while any is set.
    pub slowed: Batch,
    /// The lane's envelope of the main, a little early, while that is needed.
    pub main_db: Batch,
    /// Shape's curve.
    pub depth: Batch,
}

impl Readings {
    pub(super) const REST: Self = Self {
        outcome: Outcome::UNITY,
        envelope_db: [SILENCE_DB as f32; _],
        envelope: [0.0; _],
        slowed: [0.0; _],
        main_db: [SILENCE_DB as f32; _],
        depth: [0.0; _],
    };

    /// Moves these by `share` of the way to `linked`.
    #[inline(always)]
    pub(super) fn link(&mut self, linked: &Self, share: f32) {
        let own = self.envelope;
        self.envelope = each(|cell| own[cell] + share * (linked.envelope[cell] - own[cell]));
        self.outcome = self.outcome.toward(&linked.outcome, share);
    }
}

#[derive(Debug)]
pub(super) struct Lane {
    pub keys: Keys,
    /// What the laws are to read.
    pub levels: Levels,
    pub laws: Laws,
    key_db: History<SPAN>,
}

impl Lane {
    pub fn new(timing: Timing) -> Self {
        Self {
            keys: Keys::new(timing.grid),
            levels: Levels::SILENCE,
            laws: Laws::new(timing),
            key_db: History::filled_with(SILENCE_DB as f32),
        }
    }

    /// Forgets all audio.
    pub fn stop(&mut self) {
        self.keys.stop();
        self.laws.stop();
        self.key_db = History::filled_with(SILENCE_DB as f32);
    }

    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        peaks: &Peaks,
        parts: &Parts,
        delay_cells: usize,
    ) -> Readings {
        self.key_db.push(&self.levels.key_db, self.levels.count);
        let envelope_db = self.key_db.aged(delay_cells);
        let envelope = each(|cell| {
            let amplitude = factor(envelope_db[cell]);
            if envelope_db[cell] > SILENCE_DB as f32 { amplitude } else { 0.0 }
        });
        Readings {
            outcome: self.laws.run(simd, &self.levels, peaks, parts),
            envelope_db,
            envelope,
            slowed: envelope,
            main_db: self.levels.main_db,
            depth: [0.0; _],
        }
    }
}

//! From one channel of key and main to one gain.

use super::laws::{Laws, Outcome, Parts, Timing};
use super::ramp::SPAN;
use crate::batch::Batch;
use crate::engine::key::{Levels, WholeKey};
use crate::level::{SILENCE_DB, amplitude};
use crate::parts::History;
use crate::simd::Simd;

/// A lane's results for a batch, each at the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Readings {
    pub outcome: Outcome,
    own_db: Batch,
    linked_db: Batch,
    link: f32,
}

/// A channel's envelope. It is blended only if something reads it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::engine) struct Envelope {
    pub own_db: f32,
    linked_db: f32,
    link: f32,
}

impl Envelope {
    pub const SILENCE: Self =
        Self { own_db: SILENCE_DB as f32, linked_db: SILENCE_DB as f32, link: 0.0 };

    /// The link moves it in amplitude, since silence is infinitely low in dB.
    pub fn amplitude(self) -> f32 {
        let own = amplitude(self.own_db.into());
        if self.link == 0.0 {
            own
        } else {
            own + self.link * (amplitude(self.linked_db.into()) - own)
        }
    }
}

impl Readings {
    pub(super) const REST: Self = Self {
        outcome: Outcome::UNITY,
        own_db: [SILENCE_DB as f32; _],
        linked_db: [SILENCE_DB as f32; _],
        link: 0.0,
    };

    #[inline(always)]
    pub fn envelope(&self, cell: usize) -> Envelope {
        Envelope { own_db: self.own_db[cell], linked_db: self.linked_db[cell], link: self.link }
    }

    /// Moves these by `share` of the way to `linked`.
    #[inline(always)]
    pub(super) fn link(&mut self, linked: &Self, share: f32) {
        self.outcome = self.outcome.toward(&linked.outcome, share);
        self.linked_db = linked.own_db;
        self.link = share;
    }
}

#[derive(Debug)]
pub(super) struct Lane {
    pub detectors: WholeKey,
    /// What the laws are to read.
    pub levels: Levels,
    pub laws: Laws,
    key_db: History<SPAN>,
}

impl Lane {
    pub fn new(timing: Timing) -> Self {
        Self {
            detectors: WholeKey::new(timing.grid),
            levels: Levels::SILENCE,
            laws: Laws::new(timing),
            key_db: History::filled_with(SILENCE_DB as f32),
        }
    }

    /// Forgets all audio.
    pub fn stop(&mut self) {
        self.detectors.stop();
        self.laws.stop();
        self.key_db = History::filled_with(SILENCE_DB as f32);
    }

    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, parts: &Parts, delay_cells: usize) -> Readings {
        self.key_db.push(&self.levels.key_db, self.levels.count);
        let (outcome, own_db) =
            (self.laws.run(simd, &self.levels, parts), self.key_db.aged(delay_cells));
        Readings { outcome, own_db, linked_db: own_db, link: 0.0 }
    }
}

//! From one channel of key and main to one gain.

use super::laws::{Ceiling, Laws, Parts, Timing};
use super::ramp::SPAN;
use crate::engine::key::{Levels, WholeKey};
use crate::level::{SILENCE, SILENCE_DB, amplitude, decibels, factor, greater};
use crate::parts::History;
use crate::simd::Simd;

/// A lane's result at the end of the coming cell.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Reading {
    pub gain: f32,
    pub ceiling: Ceiling,
    pub envelope: Envelope,
}

/// A channel's envelope. It is blended only if something reads it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::engine) struct Envelope {
    pub own_db: f32,
    linked_db: f32,
    link: f32,
}

impl Envelope {
    pub const SILENCE: Self = Self::of(SILENCE_DB as f32);

    const fn of(db: f32) -> Self {
        Self { own_db: db, linked_db: db, link: 0.0 }
    }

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

impl Reading {
    pub const REST: Self = Self { gain: 1.0, ceiling: Ceiling::UNITY, envelope: Envelope::SILENCE };

    /// This reading, moved by `share` of the way to `linked`: the gain in dB, so that half the link
    /// gives half the reduction.
    #[inline(always)]
    pub(super) fn toward(self, linked: Self, share: f32) -> Self {
        Self {
            gain: linked.gain
                * factor((1.0 - share) * decibels(self.gain / greater(linked.gain, SILENCE))),
            ceiling: Ceiling::UNITY.plus(self.ceiling, 1.0 - share).plus(linked.ceiling, share),
            envelope: Envelope { linked_db: linked.envelope.own_db, link: share, ..self.envelope },
        }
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
    pub fn read<S: Simd>(&mut self, simd: S, parts: &Parts, delay_cells: usize) -> Reading {
        self.key_db.push(self.levels.key_db);
        let (gain, ceiling) = self.laws.step(simd, &self.levels, parts);
        Reading { gain, ceiling, envelope: Envelope::of(self.key_db.recent()[delay_cells]) }
    }
}

//! From one channel of key and main to one gain.

use super::laws::{COUNT, Laws};
use super::ramp::SPAN;
use crate::detector::Grid;
use crate::engine::key::{Levels, WholeKey};
use crate::level::{SILENCE_DB, db_to_gain, gain_to_db};
use crate::parts::History;

/// A lane's result at the end of the coming cell.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Reading {
    pub gain_db: f32,
    pub key_db: f32,
}

impl Reading {
    pub const REST: Self = Self { gain_db: 0.0, key_db: SILENCE_DB as f32 };

    /// This reading, moved by `share` of the way to `linked`: the gain in dB, so that half the link
    /// gives half the reduction, and the envelope in amplitude, since silence is infinitely low.
    pub(super) fn toward(self, linked: Self, share: f32) -> Self {
        let blend = |own: f32, linked: f32| (1.0 - share) * own + share * linked;
        Self {
            gain_db: blend(self.gain_db, linked.gain_db),
            key_db: gain_to_db(blend(db_to_gain(self.key_db), db_to_gain(linked.key_db))),
        }
    }
}

/// The part that each law has in one cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct Parts {
    pub shares: [f32; COUNT],
    /// A law runs for a while before its share starts to grow.
    pub needed: [bool; COUNT],
}

#[derive(Debug)]
pub(super) struct Lane {
    pub detectors: WholeKey,
    pub laws: Laws,
    key_db: History<SPAN>,
}

impl Lane {
    pub fn new(grid: Grid) -> Self {
        Self {
            detectors: WholeKey::new(grid),
            laws: Laws::new(grid),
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
    pub fn read(&mut self, levels: &Levels, parts: Parts, delay_cells: usize) -> Reading {
        self.key_db.push(levels.key_db);
        let gains = self.laws.step(levels, parts.needed).into_iter().zip(parts.shares);
        let gain_db = gains.filter_map(|(gain_db, share)| Some(share * gain_db?)).sum();
        Reading { gain_db, key_db: self.key_db.recent()[delay_cells] }
    }
}

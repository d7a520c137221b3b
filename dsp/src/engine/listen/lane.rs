//! From one channel of key and main to their levels.

use super::envelopes::{KeyEnvelope, MainEnvelope};
use super::levels::{Cells, Envelope, Hearing, Key, Levels};
use super::rows::Rows;
use super::slower::Slower;
use crate::batch::each;
use crate::detector::{Grid, OnContact};
use crate::level::{SILENCE_DB, factor};
use crate::parts::{History, Resumable};

/// How early the levels can come, at the finest grid.
const EARLIEST_CELLS: usize = 32;

#[derive(Debug, Clone)]
pub(super) struct Lane {
    key: Resumable<KeyEnvelope>,
    main: Resumable<MainEnvelope>,
    pub levels: Levels,
    key_db: History<EARLIEST_CELLS>,
    pub envelope: Envelope,
    pub slower: Slower,
}

impl Lane {
    pub fn new(grid: Grid, index: usize) -> Self {
        Self {
            key: Resumable::new(KeyEnvelope::new(grid, index == Rows::LINKED)),
            main: Resumable::new(MainEnvelope::new(grid)),
            levels: Levels::SILENCE,
            key_db: History::filled_with(SILENCE_DB as f32),
            envelope: Envelope::SILENCE,
            slower: Slower::NEW,
        }
    }

    /// The next cell does not follow from the last.
    pub fn stop_keys(&mut self) {
        self.key.stop();
        self.main.stop();
    }

    /// Forgets all audio.
    pub fn stop(&mut self) {
        self.stop_keys();
        self.key_db = History::filled_with(SILENCE_DB as f32);
    }

    /// Takes a batch, as long as `levels` says, and fills that in.
    pub fn hear(&mut self, cells: Cells, hearing: &Hearing, on_contact: OnContact) {
        if let Some(key) = turn(&mut self.key, hearing) {
            key.run(cells, hearing, on_contact, &mut self.levels);
        }
        if let Some(key) = turn(&mut self.main, hearing) {
            key.run(cells, hearing, None, &mut self.levels);
        }
    }

    /// Makes the envelope from levels that have come `early_cells` early.
    #[inline(always)]
    pub fn read(&mut self, early_cells: usize) {
        self.key_db.push(&self.levels.key_db, self.levels.count);
        let control_db = self.key_db.aged(early_cells);
        let key = each(|cell| {
            let amplitude = factor(control_db[cell]);
            if control_db[cell] > SILENCE_DB as f32 { amplitude } else { 0.0 }
        });
        self.envelope = Envelope { key, control: key, control_db, main_db: self.levels.main_db };
    }
}

fn turn<'a, K: Key>(key: &'a mut Resumable<K>, hearing: &Hearing) -> Option<&'a mut K> {
    key.turn(K::is_needed(hearing), |key| key.restart(hearing))
}

//! The level of the whole key, and of the whole main, for one lane.

use crate::Side;
use crate::detector::{Grid, OnContact, Tracker};

/// What one lane has heard, as of the end of the coming cell.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Levels {
    pub key_db: f32,
    /// Silence unless a law needs it.
    pub main_db: f32,
}

/// How all lanes listen during one cell.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Hearing {
    pub lookahead_samples: usize,
    pub side: Side,
}

#[derive(Debug)]
pub(in crate::engine) struct WholeKey {
    key: Tracker,
    main: Tracker,
    /// A detector that has missed a cell starts afresh.
    is_key_running: bool,
    is_main_running: bool,
}

impl WholeKey {
    pub fn new(grid: Grid) -> Self {
        Self {
            key: Tracker::new(grid),
            main: Tracker::new(grid),
            is_key_running: false,
            is_main_running: false,
        }
    }

    /// The next cell does not follow from the last.
    pub fn stop(&mut self) {
        self.is_key_running = false;
        self.is_main_running = false;
    }

    #[inline(always)]
    pub fn step(
        &mut self,
        key: &[f32],
        main: Option<&[f32]>,
        hearing: Hearing,
        on_contact: OnContact,
    ) -> Levels {
        if !std::mem::replace(&mut self.is_key_running, true) {
            self.key.restart(hearing.lookahead_samples);
        }
        if !std::mem::replace(&mut self.is_main_running, main.is_some()) && main.is_some() {
            self.main.restart(hearing.lookahead_samples);
        }
        let key_db = self.key.step(key, hearing.side, on_contact) as f32;
        let main_db = match main {
            Some(main) => self.main.step(main, Side::Both, None),
            None => crate::level::SILENCE_DB,
        };
        Levels { key_db, main_db: main_db as f32 }
    }
}

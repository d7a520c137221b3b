//! The envelope of the whole key, and of the whole main.

use super::levels::{Cells, Hearing, Key, Levels};
use crate::batch::{BATCH, each};
use crate::detector::{Grid, OnContact, Tracker};
use crate::{Contact, Side};

#[derive(Debug, Clone)]
pub(super) struct KeyEnvelope {
    tracker: Tracker,
    /// Where in the input the tracker started to count.
    origin: u64,
    /// Room for a cell while the half changes.
    weighted: Vec<f32>,
}

impl KeyEnvelope {
    /// Only one that `is_shown` has room for the upper and lower frontiers.
    pub fn new(grid: Grid, is_shown: bool) -> Self {
        let tracker = Tracker::new(grid, 0, BATCH, is_shown);
        Self { tracker, origin: 0, weighted: vec![0.0; grid.cell_samples] }
    }
}

impl Key for KeyEnvelope {
    fn is_needed(_: &Hearing) -> bool {
        true
    }

    fn restart(&mut self, hearing: &Hearing) {
        self.tracker.restart(hearing.lookahead_samples);
        self.origin = hearing.position;
    }

    fn run(&mut self, cells: Cells, hearing: &Hearing, on_contact: OnContact, levels: &mut Levels) {
        // Follow copies every detail of the envelope, and saved sessions have it without this.
        self.tracker.counts_from_onsets = !hearing.needs_main;
        self.tracker.set_lookahead(hearing.lookahead_samples);
        let (key, half) = match hearing.halves {
            None => (cells.key, hearing.half),
            Some([upper, lower]) => {
                for (out, &sample) in self.weighted.iter_mut().zip(cells.key) {
                    *out = sample * if sample > 0.0 { upper } else { lower };
                }
                (&self.weighted[..], Side::Both)
            }
        };
        let origin = self.origin;
        let mut placed = on_contact.map(|report| {
            move |contact: Contact| {
                report(Contact { position: origin + contact.position, ..contact })
            }
        });
        let key = self.tracker.run(key, half, placed.as_mut().map(|report| report as _));
        levels.key_db = each(|cell| key.levels_db[cell] as f32);
        levels.key_crest_db = each(|cell| key.crests_db[cell] as f32);
        levels.key_pitch = each(|cell| key.are_pitched[cell].into());
    }
}

#[derive(Debug, Clone)]
pub(super) struct MainEnvelope(Tracker);

impl MainEnvelope {
    pub fn new(grid: Grid) -> Self {
        Self(Tracker::new(grid, 0, BATCH, false))
    }
}

impl Key for MainEnvelope {
    fn is_needed(hearing: &Hearing) -> bool {
        hearing.needs_main
    }

    fn restart(&mut self, hearing: &Hearing) {
        self.0.restart(hearing.lookahead_samples);
    }

    fn run(&mut self, cells: Cells, _: &Hearing, _: OnContact, levels: &mut Levels) {
        let main = self.0.run(cells.main, Side::Both, None);
        levels.main_db = each(|cell| main.levels_db[cell] as f32);
        levels.main_pitch = each(|cell| main.are_pitched[cell].into());
    }
}

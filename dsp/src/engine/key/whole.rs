//! The level of the whole key, and of the whole main, for one lane.

use crate::Side;
use crate::batch::{Batch, each};
use crate::detector::{Grid, OnContact, Tracker};
use crate::level::{SILENCE_DB, greater};
use crate::simd::Simd;

/// What one lane has heard in a batch, each level as of the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Levels {
    pub count: usize,
    pub key_db: Batch,
    /// The highest sample of the cell itself, which is a whole lookahead further on.
    pub key_crest_db: Batch,
    /// Silence unless a law needs it.
    pub main_db: Batch,
}

const SILENT: Batch = [SILENCE_DB as f32; _];

impl Levels {
    pub const SILENCE: Self =
        Self { count: 0, key_db: SILENT, key_crest_db: SILENT, main_db: SILENT };

    #[inline(always)]
    fn join(&self, other: &Self, join: impl Fn(f32, f32) -> f32) -> Self {
        Self {
            count: other.count,
            key_db: each(|cell| join(self.key_db[cell], other.key_db[cell])),
            key_crest_db: each(|cell| join(self.key_crest_db[cell], other.key_crest_db[cell])),
            main_db: each(|cell| join(self.main_db[cell], other.main_db[cell])),
        }
    }

    #[inline(always)]
    pub fn max(&self, other: &Self) -> Self {
        self.join(other, greater)
    }

    pub fn toward(&self, other: &Self, share: f32) -> Self {
        self.join(other, |from, to| from + share * (to - from))
    }
}

/// How all lanes listen during one batch.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Hearing {
    pub lookahead_samples: usize,
    pub side: Side,
    /// While the side changes, a batch is one cell, and these are the gains of the positive and of
    /// the negative samples.
    pub halves: Option<[f32; 2]>,
}

#[derive(Debug)]
pub(in crate::engine) struct WholeKey {
    key: Tracker,
    main: Tracker,
    /// Room for a cell of the key while the side changes.
    weighted: Vec<f32>,
    /// A detector that has missed a cell starts afresh.
    is_key_running: bool,
    is_main_running: bool,
}

impl WholeKey {
    pub fn new(grid: Grid) -> Self {
        Self {
            key: Tracker::new(grid, 0),
            main: Tracker::new(grid, 0),
            weighted: vec![0.0; grid.cell_samples],
            is_key_running: false,
            is_main_running: false,
        }
    }

    /// The next cell does not follow from the last.
    pub fn stop(&mut self) {
        self.is_key_running = false;
        self.is_main_running = false;
    }

    /// Takes a batch, as long as `levels` says, and fills that in.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        key: &[f32],
        main: Option<&[f32]>,
        hearing: Hearing,
        on_contact: OnContact,
        levels: &mut Levels,
    ) {
        if !std::mem::replace(&mut self.is_key_running, true) {
            self.key.restart(hearing.lookahead_samples);
        }
        if !std::mem::replace(&mut self.is_main_running, main.is_some()) && main.is_some() {
            self.main.restart(hearing.lookahead_samples);
        }
        // Follow copies every detail of the envelope, and saved sessions have it without this.
        self.key.counts_from_onsets = main.is_none();
        self.key.set_lookahead(hearing.lookahead_samples);
        let (key, side) = match hearing.halves {
            None => (key, hearing.side),
            Some([upper, lower]) => {
                let weigh = |(out, &sample): (&mut f32, &f32)| {
                    *out = sample * if sample > 0.0 { upper } else { lower }
                };
                self.weighted.iter_mut().zip(key).for_each(weigh);
                (&self.weighted[..], Side::Both)
            }
        };
        self.key.run(simd, key, side, on_contact, |cell, key| {
            levels.key_db[cell] = key.level_db as f32;
            levels.key_crest_db[cell] = key.crest_db as f32;
        });
        match main {
            Some(main) => self.main.run(simd, main, Side::Both, None, |cell, main| {
                levels.main_db[cell] = main.level_db as f32;
            }),
            None => levels.main_db = SILENT,
        }
    }
}

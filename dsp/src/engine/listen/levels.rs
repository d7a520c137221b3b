//! What a lane hears. To add a kind of key, write a file that implements [`Key`], give its result a
//! field in [`Levels`], and name it in `Lane`.

use crate::Side;
use crate::batch::{BATCH, Batch, each};
use crate::detector::OnContact;
use crate::level::{SILENCE_DB, greater};

/// What one lane has heard in a batch, each level as of the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Levels {
    pub count: usize,
    pub key_db: Batch,
    /// The highest sample of the cell itself, which is a whole lookahead further on.
    pub key_crest_db: Batch,
    /// One where the key has a period at that crest, and otherwise zero.
    pub key_pitch: Batch,
    /// These are kept up only while a source needs them.
    pub main_db: Batch,
    pub main_pitch: Batch,
}

const SILENT: Batch = [SILENCE_DB as f32; _];

impl Levels {
    pub const SILENCE: Self = Self {
        count: 0,
        key_db: SILENT,
        key_crest_db: SILENT,
        key_pitch: [0.0; _],
        main_db: SILENT,
        main_pitch: [0.0; _],
    };

    #[inline(always)]
    fn join(&self, other: &Self, join: impl Fn(f32, f32) -> f32) -> Self {
        Self {
            count: other.count,
            key_db: each(|cell| join(self.key_db[cell], other.key_db[cell])),
            key_crest_db: each(|cell| join(self.key_crest_db[cell], other.key_crest_db[cell])),
            key_pitch: each(|cell| join(self.key_pitch[cell], other.key_pitch[cell])),
            main_db: each(|cell| join(self.main_db[cell], other.main_db[cell])),
            main_pitch: other.main_pitch,
        }
    }

    #[inline(always)]
    pub fn max(&self, other: &Self) -> Self {
        self.join(other, greater)
    }

    pub fn mute(&mut self, cells: &[bool; BATCH]) {
        for levels in [&mut self.key_db, &mut self.key_crest_db] {
            *levels = each(|cell| if cells[cell] { SILENCE_DB as f32 } else { levels[cell] });
        }
    }

    pub fn toward(&self, other: &Self, share: f32) -> Self {
        self.join(other, |from, to| from + share * (to - from))
    }
}

/// A lane's envelopes in a batch, for the outputs. Each value is at the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Envelope {
    pub key: Batch,
    /// What goes out as audio and as MIDI: the key's, unless it is slowed or a source has one of its own.
    pub control: Batch,
    pub control_db: Batch,
    /// A little early, while it is needed.
    pub main_db: Batch,
}

impl Envelope {
    pub const SILENCE: Self =
        Self { key: [0.0; _], control: [0.0; _], control_db: SILENT, main_db: SILENT };

    /// Moves it by `share` of the way to `linked`: in amplitude, since silence is infinitely low in dB.
    #[inline(always)]
    pub(super) fn link(&mut self, linked: &Self, share: f32) {
        let own = self.key;
        self.key = each(|cell| own[cell] + share * (linked.key[cell] - own[cell]));
        self.control = self.key;
    }
}

/// How a lane listens during one batch.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Hearing {
    /// Where the batch starts in the input.
    pub position: u64,
    pub lookahead_samples: usize,
    pub needs_main: bool,
    /// The half of the key that is followed.
    pub half: Side,
    /// While that changes, a batch is one cell, and these are the gains of the positive and of the
    /// negative samples.
    pub halves: Option<[f32; 2]>,
}

/// One lane's samples in a batch.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Cells<'a> {
    pub key: &'a [f32],
    pub main: &'a [f32],
}

/// Turns cells into some of the levels. Each lane has one of each kind.
pub(super) trait Key {
    /// Whether anything reads its levels. Otherwise it rests.
    fn is_needed(hearing: &Hearing) -> bool;

    /// Forgets all audio.
    fn restart(&mut self, hearing: &Hearing);

    /// Takes a batch. How the cells are cut into batches must not change the result.
    fn run(&mut self, cells: Cells, hearing: &Hearing, on_contact: OnContact, levels: &mut Levels);
}

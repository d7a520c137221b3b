//! Finds how high the key's peaks are, for Auto. It always runs, so Auto is right as soon as it is on.
//!
//! A peak counts from the cell in which it enters the lookahead. All else is decided once a block.

use super::levels::Levels;
use crate::batch::BATCH;
use crate::detector::Grid;
use crate::level::{SILENCE_DB, greater, lesser, tame};
use crate::parts::CoarseHold;

/// It must hold a cycle of the lowest bass, or a steady note would seem to come and go.
const BLOCK_MS: f32 = 32.0;
/// The level of what is not known.
const NONE: f32 = SILENCE_DB as f32;
/// A threshold that nothing reaches.
const NEVER_DB: f32 = 400.0;

/// The floor is the quietest of this many blocks (1.2 s). Fewer takes a held note for the floor; more
/// is slow to notice a room.
const FLOOR_BLOCKS: usize = 38;
/// A key that has only just begun has shown no floor for this long.
const FRESH_BLOCKS: u32 = 8;
/// Sound counts from this far over the floor. Less counts a room's rumble; more misses a voice in a
/// noisy one.
const OVER_FLOOR_DB: f32 = 15.0;
/// A pad is its own floor, so sound also counts from this near the usual peak, within these levels.
/// Under the first a steady key is a room, and over the second it never is.
const NEAR_PEAK_DB: f32 = 12.0;
const STEADY_KEY_DB: [f32; 2] = [-45.0, -30.0];
/// Until there has been a peak to go by, sound with no pitch is a room up to this level. Lower ducks
/// under a noisy room; higher misses the first hit of a quiet send.
const NOISY_ROOM_DB: f32 = -36.0;
/// The share that each block has in how pitched the key is. More takes a moment of rumble for a note.
const PITCH_RATE: f32 = 0.2;
const PITCHED: f32 = 0.7;
const FAINTEST_DB: f32 = -90.0;

/// A room is steady for this many blocks: within the first spread, with halves whose tops are within
/// the second. Looser takes a long kick's tail for a room.
const ROOM_BLOCKS: usize = 12;
const ROOM_SPREADS_DB: [f32; 2] = [8.0, 1.5];
/// What a room may come to beyond the highest that has been heard of it.
const ROOM_MARGIN_DB: f32 = 3.0;

/// Any hit is the peak for this many blocks (0.3 s), so that its own tail is measured against it.
const BRIEF_BLOCKS: usize = 10;
/// The usual peak takes up a louder one at once in the key's first second, and once that has lasted
/// for longer than one hit does. Otherwise it only creeps, so a stray hit hardly moves it.
const FIRST_BLOCKS: u32 = 31;
const STRAY_BLOCKS: u32 = 24;
const CREEP_DB: f32 = 0.15;
/// It falls after this many blocks of sound that have not reached it (2.2 s). Fewer makes a bar's soft
/// hits duck in full; more is slow to follow a fader. Rests do not count.
const HOLD_BLOCKS: u32 = 68;
/// It then falls by this share of the way in each block, and by no less than `CREEP_DB`.
const FALL: f32 = 0.1;

/// What is known of the key at one time, in dB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::engine) struct Known {
    /// The level that ducks by the range.
    pub peak_db: f32,
    /// That, without a hit that may be a stray one.
    pub usual_db: f32,
    /// Nothing under this may duck.
    pub room_db: f32,
}

impl Known {
    const NOTHING: Self = Self { peak_db: NONE, usual_db: NONE, room_db: NONE };

    pub fn has_peak(self) -> bool {
        self.peak_db > NONE
    }

    /// How far the peak is over the usual one.
    pub fn stray_db(self) -> f32 {
        if self.usual_db > NONE { self.peak_db - self.usual_db } else { 0.0 }
    }

    /// It is `tail_db` under the peak, unless its knee would then reach into the room.
    #[inline(always)]
    pub fn threshold_db(self, tail_db: f32, knee_db: f32) -> f32 {
        let threshold_db = greater(self.peak_db - tail_db, self.room_db + 0.5 * knee_db);
        if self.has_peak() { threshold_db } else { NEVER_DB }
    }
}

/// For each cell of a batch.
pub(in crate::engine) type Peaks = [Known; BATCH];

#[derive(Debug, Clone)]
pub(in crate::engine) struct PeakFinder {
    block_cells: usize,
    cells_to_go: usize,
    /// The highest crest of the current block.
    block_db: f32,
    memory: Memory,
    /// As of the last block that knew of a peak. It outlasts the forgetting.
    pub latest: Known,
    pub peaks: Peaks,
    /// Whether all of those are what is known now.
    are_current: bool,
}

impl PeakFinder {
    pub fn new(grid: Grid) -> Self {
        let block_cells = grid.cells(BLOCK_MS) as usize;
        Self {
            block_cells,
            cells_to_go: block_cells,
            block_db: NONE,
            memory: Memory::FRESH,
            latest: Known::NOTHING,
            peaks: [Known::NOTHING; _],
            are_current: true,
        }
    }

    pub fn forget(&mut self) {
        self.memory = Memory::FRESH;
        self.block_db = NONE;
        self.are_current = false;
    }

    /// Counts blocks from the next cell.
    pub fn start_block(&mut self) {
        self.cells_to_go = self.block_cells;
    }

    /// Takes a batch, and fills in `peaks`.
    pub fn run(&mut self, levels: &Levels) {
        let top_db = highest(&levels.key_crest_db[..levels.count]);
        let is_news = top_db > greater(self.memory.gate_db, self.memory.known.peak_db);
        if is_news || levels.count >= self.cells_to_go {
            return self.run_by_cell(levels);
        }
        self.block_db = greater(self.block_db, top_db);
        self.cells_to_go -= levels.count;
        if !std::mem::replace(&mut self.are_current, true) {
            self.peaks = [self.memory.known; _];
        }
    }

    /// For a batch that has a new peak, or ends a block.
    fn run_by_cell(&mut self, levels: &Levels) {
        self.are_current = false;
        for (cell, known) in self.peaks[..levels.count].iter_mut().enumerate() {
            let crest_db = levels.key_crest_db[cell];
            self.block_db = greater(self.block_db, crest_db);
            let counted_db = if crest_db > self.memory.gate_db { crest_db } else { NONE };
            self.memory.known.peak_db = greater(self.memory.known.peak_db, counted_db);
            *known = self.memory.known;
            self.cells_to_go -= 1;
            if self.cells_to_go == 0 {
                self.cells_to_go = self.block_cells;
                let top_db = std::mem::replace(&mut self.block_db, NONE);
                self.memory.take(top_db, levels.key_pitch[cell]);
                if self.memory.known.has_peak() {
                    self.latest = self.memory.known;
                }
            }
        }
    }
}

/// What the blocks so far have shown.
#[derive(Debug, Clone)]
struct Memory {
    known: Known,
    /// Sound over this counts.
    gate_db: f32,
    /// How much of the recent sound has had a pitch.
    pitch: f32,
    /// The tops of the last blocks, and of those that counted, newest first.
    heard_db: [f32; FLOOR_BLOCKS],
    counted_db: [f32; BRIEF_BLOCKS],
    held: CoarseHold<1>,
    /// Counts of blocks: since the first sound, with sound that counted, and in a row that were over
    /// the usual peak.
    heard: u32,
    sounding: u32,
    louder: u32,
}

impl Memory {
    const FRESH: Self = Self {
        known: Known::NOTHING,
        gate_db: NOISY_ROOM_DB,
        pitch: 0.0,
        heard_db: [NEVER_DB; _],
        counted_db: [NONE; _],
        held: CoarseHold::EMPTY,
        heard: 0,
        sounding: 0,
        louder: 0,
    };

    /// Takes a block's highest crest, and whether it ends with a pitch.
    fn take(&mut self, top_db: f32, pitch: f32) {
        if self.heard == 0 && top_db <= NONE {
            return;
        }
        self.heard = self.heard.saturating_add(1);
        self.pitch = tame(self.pitch + PITCH_RATE * (pitch - self.pitch));
        push(&mut self.heard_db, top_db);
        push(&mut self.counted_db, if top_db > self.gate_db { top_db } else { NONE });

        let brief_db = highest(&self.counted_db);
        if brief_db > NONE {
            self.follow(brief_db);
        }
        self.known.peak_db = greater(self.known.usual_db, brief_db);
        if self.heard >= FRESH_BLOCKS {
            let floor_db = lowest(&self.heard_db);
            let [least_db, most_db] = STEADY_KEY_DB;
            let may_be_key = self.known.has_peak() || self.pitch > PITCHED;
            let least_db = if may_be_key { least_db } else { NOISY_ROOM_DB };
            let steady_db = (self.known.usual_db - NEAR_PEAK_DB).clamp(least_db, most_db);
            self.gate_db = greater(lesser(floor_db + OVER_FLOOR_DB, steady_db), FAINTEST_DB);
            self.notice_room(floor_db);
        }
    }

    /// Moves the usual peak, while there is sound.
    fn follow(&mut self, brief_db: f32) {
        let usual_db = self.known.usual_db;
        let [held_db] = self.held.step([brief_db], HOLD_BLOCKS);
        self.sounding = self.sounding.saturating_add(1);
        self.louder = if brief_db > usual_db { self.louder + 1 } else { 0 };
        self.known.usual_db = if brief_db <= usual_db {
            let fall_db = greater(FALL * (usual_db - held_db), CREEP_DB);
            lesser(usual_db, greater(held_db, usual_db - fall_db))
        } else if self.sounding <= FIRST_BLOCKS || self.louder > STRAY_BLOCKS {
            brief_db
        } else {
            lesser(brief_db, usual_db + CREEP_DB)
        };
    }

    /// A room is steady sound that does not count. It is remembered until the key has been far quieter.
    fn notice_room(&mut self, floor_db: f32) {
        let recent = &self.heard_db[..ROOM_BLOCKS];
        let (newer, older) = recent.split_at(ROOM_BLOCKS / 2);
        let top_db = highest(recent);
        let is_steady = top_db - lowest(recent) < ROOM_SPREADS_DB[0]
            && (highest(newer) - highest(older)).abs() < ROOM_SPREADS_DB[1];
        self.known.room_db = match is_steady {
            true if top_db < self.gate_db => top_db + ROOM_MARGIN_DB,
            true => NONE,
            false => lesser(self.known.room_db, floor_db + ROOM_SPREADS_DB[0] + ROOM_MARGIN_DB),
        };
    }
}

fn push(newest_first: &mut [f32], value: f32) {
    newest_first.copy_within(..newest_first.len() - 1, 1);
    newest_first[0] = value;
}

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(NONE, greater)
}

fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(NEVER_DB, lesser)
}

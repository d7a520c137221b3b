//! Decides which onsets are hits, as soon as it can.

use super::kick::{Body, Lows, Split, steepened_hz};
use super::onset::Onset;
use super::rise::{self, BEFORE_MS, Rises, Summary};
use super::starts::{Starts, from_start};
use super::tail;
use crate::Settings;
use crate::batch::BATCH;
use crate::detector::Grid;
use crate::engine::Hit;
use crate::level::{db_to_gain, factor, gain_to_db, greater};
use crate::parts::Ring;
use crate::simd::widest;

/// With no low-pass, a hit is within this of the recent ones. Less misses hi-hats; more takes in spill.
const UNDER_RECENT_DB: f32 = 24.0;
/// Sensitivity moves every margin by up to this much either way.
const LENIENCE_DB: f32 = 12.0;
/// Nothing under -60 dB is a hit.
const FAINTEST: f32 = 1e-3;
/// An onset starts this long before its rise is noticed.
const EARLY_MS: f32 = 1.5;
/// How much of it is compared with the known starts. Less confuses them; more makes the duck late.
const FORESEEN_MS: f32 = 9.0;
/// One that is no hit by now gives way to a new rise. If it proves one later, its start is worth knowing.
const PATIENCE_MS: f32 = 12.0;
/// Its end, and so the least time between hits, without a low-pass and with one. Shorter counts a kick's
/// click and its body apart.
const LENGTH_MS: [f32; 2] = [40.0, 55.0];

/// What has just become known of an onset.
pub(in crate::engine::shape) enum Event {
    /// It is a hit, which started at this place in the input.
    Started(u64),
    Measured(Hit),
    /// It would have been a hit at the highest sensitivity.
    PassedOver(Hit),
}

/// The onset that is being measured.
#[derive(Debug, Clone)]
struct Trial {
    onset: Onset,
    body: Body,
    /// The level of the hits before it.
    recent: f32,
    /// How many cells it took to prove a hit by its own level.
    proved_in: Option<usize>,
    /// The lows that its start foretold, if those were a hit's.
    foreseen: Option<f32>,
}

impl Trial {
    fn is_hit(&self) -> bool {
        self.foreseen.is_some() || self.proved_in.is_some()
    }

    /// Its level, and the factor by which that is more than a hit needs at the usual sensitivity.
    fn weigh(&self, wants_kicks: bool) -> [f32; 2] {
        let [level, excess] = match wants_kicks {
            true => [self.body.lows, self.body.excess(self.recent)],
            false => [self.onset.level, factor(UNDER_RECENT_DB) * self.onset.level / self.recent],
        };
        [level, if level > FAINTEST { excess } else { 0.0 }]
    }
}

#[derive(Debug, Clone)]
pub(in crate::engine::shape) struct HitFinder {
    grid: Grid,
    /// The excess that makes a hit.
    enough: f32,
    wants_kicks: bool,
    split: Split,
    /// For each cell of the last batch, if it wants kicks.
    lows: [Lows; BATCH],
    rises: Rises,
    /// Whether the key rose in the last cell, and whether its lows did.
    were_rising: [bool; 2],
    past: Ring<Summary>,
    /// Cells taken.
    count: usize,
    trial: Option<Trial>,
    starts: Starts,
    /// The level of the recent hits, and the count when it was that.
    recent: (f32, usize),
}

impl HitFinder {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            enough: 1.0,
            wants_kicks: false,
            split: Split::new(grid),
            lows: [Lows::default(); _],
            rises: Rises::new(grid),
            were_rising: [false; 2],
            past: Ring::new(2 * tail::MOST_CELLS, Summary::default()),
            count: 0,
            trial: None,
            starts: Starts::NONE,
            recent: (0.0, 0),
        }
    }

    pub fn reset(&mut self) {
        self.rises = Rises::new(self.grid);
        self.split.reset();
        self.were_rising = [false; 2];
        self.past.fill(Summary::default());
        self.trial = None;
        self.forget();
    }

    /// Forgets the earlier hits.
    pub fn forget(&mut self) {
        (self.starts, self.recent) = (Starts::NONE, (0.0, self.count));
    }

    pub fn aim(&mut self, settings: &Settings) {
        self.enough = db_to_gain(LENIENCE_DB * (1.0 - settings.sensitivity_percent / 50.0));
        self.wants_kicks = steepened_hz(settings).inspect(|&hz| self.split.tune(hz)).is_some();
    }

    /// Takes a batch, each of whose cells is then judged in turn.
    pub fn listen(&mut self, cells: &[f32]) {
        widest!(simd => {
            self.rises.listen(simd, cells, self.wants_kicks);
            if self.wants_kicks {
                let count = cells.len() / self.grid.cell_samples;
                self.lows = self.split.listen(simd, &mut self.rises.heard[..count]);
            }
        });
    }

    /// Takes the batch's `cell`, which starts at `position`.
    #[inline(always)]
    pub fn judge(&mut self, cell: usize, position: u64) -> Option<Event> {
        let lows = self.lows[cell];
        let now = [self.rises.are_rising[cell], self.wants_kicks && lows.are_rising()];
        let before = std::mem::replace(&mut self.were_rising, now);
        self.count = self.count.wrapping_add(1);
        self.past[self.count] = self.rises.heard[cell];
        let starts = match &self.trial {
            None => (now[0] && !before[0]) || (now[1] && !before[1]),
            Some(trial) => {
                now[0]
                    && !before[0]
                    && !trial.is_hit()
                    && self.age(trial) > self.cell_at(PATIENCE_MS)
            }
        };
        let given_up = if starts { self.start_trial(position, lows) } else { None };
        self.trial.as_ref()?;
        self.try_cell(lows).or(given_up)
    }

    /// While a hit is being measured, its level so far beside the recent ones', on MIDI's scale: 12 dB less is a half.
    pub fn velocity(&self) -> Option<f32> {
        let trial = self.trial.as_ref().filter(|trial| trial.is_hit())?;
        let level = greater(trial.weigh(self.wants_kicks)[0], trial.foreseen.unwrap_or(0.0));
        Some((level / trial.recent).sqrt().min(1.0))
    }

    /// An onset's cells when it is `ms` past its rise.
    fn cell_at(&self, ms: f32) -> usize {
        self.grid.cells(EARLY_MS + ms).round() as usize
    }

    /// Through a low-pass it counts from where the sound starts, since the end of the last may be a rise too.
    fn age(&self, trial: &Trial) -> usize {
        if self.wants_kicks { from_start(trial.onset.mids()).len() } else { trial.onset.cells }
    }

    /// Ends the one that gives way to it, if there is one.
    #[cold]
    fn start_trial(&mut self, position: u64, lows: Lows) -> Option<Event> {
        let given_up = self.end_trial();
        let (early, before) = (self.cell_at(0.0), self.grid.cells(BEFORE_MS) as usize);
        let aged = |age: usize| self.past[self.count.wrapping_sub(age)];
        let past: [_; tail::MOST_CELLS] =
            std::array::from_fn(|index| aged((early + before).saturating_sub(index)));
        let position = position.wrapping_sub((early * self.grid.cell_samples) as u64);
        let mut onset = Onset::new(position, &past[..before], self.grid);
        (1..=early).rev().for_each(|age| onset.push(aged(age)));
        // Hits fade by 1 dB a second, and ever faster while none follows, so no bang deafens it for long.
        let seconds = self.count.wrapping_sub(self.recent.1) as f32 / self.grid.cells(1000.0);
        let recent =
            greater(self.recent.0 * db_to_gain(-seconds * (1.0 + 0.5 * seconds)), rise::FAINTEST);
        let body = Body { dip: lows.before, ..Body::default() };
        self.trial = Some(Trial { onset, body, recent, proved_in: None, foreseen: None });
        given_up
    }

    /// Gives the trial the newest cell.
    #[inline(never)]
    fn try_cell(&mut self, lows: Lows) -> Option<Event> {
        let last = self.cell_at(LENGTH_MS[usize::from(self.wants_kicks)]);
        let trial = self.trial.as_mut()?;
        let was_hit = trial.is_hit();
        trial.onset.push(self.past[self.count]);
        // Later, a bass line has left its prediction too.
        let is_predicted = trial.onset.cells < last / 3;
        let new = if is_predicted { trial.onset.level } else { 0.0 };
        trial.body.hear(lows, self.past[self.count].mids, new);
        if trial.weigh(self.wants_kicks)[1] > self.enough {
            trial.proved_in.get_or_insert(trial.onset.cells);
        } else if self.wants_kicks && !was_hit {
            let wave = from_start(trial.onset.mids());
            let lows = if wave.len() == self.grid.cells(FORESEEN_MS) as usize {
                self.starts.foresee(wave)
            } else {
                0.0
            };
            let excess = Body { lows, ..Body::default() }.excess(trial.recent);
            trial.foreseen = (lows > FAINTEST && excess > self.enough).then_some(lows);
        }
        match trial.is_hit() && !was_hit {
            true => Some(Event::Started(trial.onset.start())),
            false if trial.onset.cells > last => self.end_trial(),
            false => None,
        }
    }

    fn end_trial(&mut self) -> Option<Event> {
        let trial = self.trial.take()?;
        let [level, excess] = trial.weigh(self.wants_kicks);
        if trial.proved_in.is_some() {
            self.recent = (greater(trial.recent, level), self.count);
        }
        let was_misjudged = match trial.proved_in {
            Some(cells) => trial.foreseen.is_none() && cells > self.cell_at(PATIENCE_MS),
            None => trial.foreseen.is_some(),
        };
        if was_misjudged && self.wants_kicks {
            self.starts.learn(from_start(trial.onset.mids()), level);
        }
        let hit = Hit { position: trial.onset.start(), level_db: gain_to_db(trial.onset.peak()) };
        match trial.is_hit() {
            true => Some(Event::Measured(hit)),
            false => (excess > factor(-LENIENCE_DB)).then_some(Event::PassedOver(hit)),
        }
    }
}

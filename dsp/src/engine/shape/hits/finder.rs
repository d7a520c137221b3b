//! Decides which onsets are hits, as soon as it can.

use super::drums::Drums;
use super::onset::{self, Onset};
use super::rise::{BEFORE_MS, Rises, Summary};
use super::tail;
use crate::Settings;
use crate::detector::Grid;
use crate::engine::Hit;
use crate::level::{db_to_gain, gain_to_db, greater};
use crate::parts::{Biquad, Ring};
use crate::settings::band_edges;
use crate::simd::widest;

/// From the least to the most sensitive: how sudden a rise must be, and how far under the recent hits
/// one may be.
const RISE_DB: [f32; 2] = [12.0, 6.0];
const WINDOW_DB: [f32; 2] = [8.0, 32.0];
/// How fast the recent hits are forgotten. Faster has spill take over in a break; slower is deaf for
/// longer after the send has been turned down.
const FORGET_DB_PER_SECOND: f32 = 1.0;
/// Nothing under -60 dB is a hit.
const FAINTEST: f32 = 1e-3;
/// An onset starts this long before its rise is noticed.
const EARLY_MS: f32 = 1.5;
/// When it is compared with the known drums. Sooner confuses them; later makes the duck late.
pub(in crate::engine) const JUDGED_AFTER_MS: f32 = 8.0;
/// Where its body starts, past the click that any drum sends through a low-pass.
const BODY_MS: f32 = 12.0;
/// One that is no hit by now gives way to a new rise.
const PATIENCE_MS: f32 = 12.0;
/// Its end, and so the least time between hits. Shorter counts a kick's click and its body apart.
const LENGTH_MS: f32 = 40.0;
/// Through a low-pass, an onset at this share of the recent hits is one without waiting to be judged.
const UNMISTAKABLE: f32 = 0.3;
/// A drum that comes to this many times less than was foreseen is another one, which starts alike.
const MISJUDGED: f32 = 2.0;
/// A low-pass up to here is meant to pick out a kick, and is made three times as steep.
const HIGHEST_STEEPENED_HZ: f32 = 400.0;

/// The key's low-pass, if hits are judged through it.
pub(in crate::engine) fn steepened_hz(settings: &Settings) -> Option<f32> {
    let [_, high_hz] = band_edges(settings.key_highpass_hz, settings.key_lowpass_hz, f32::MAX)?;
    (high_hz <= HIGHEST_STEEPENED_HZ).then_some(high_hz)
}

/// The onset that is being measured.
#[derive(Debug)]
struct Trial {
    onset: Onset,
    /// Its body's level, if it has been known for a drum.
    foreseen: Option<f32>,
    is_hit: bool,
}

#[derive(Debug)]
pub(in crate::engine::shape) struct HitFinder {
    grid: Grid,
    least_rise: f32,
    window: f32,
    filter: Option<Biquad>,
    rises: Rises,
    was_rising: bool,
    past: Ring<Summary>,
    /// Cells taken.
    count: usize,
    trial: Option<Trial>,
    drums: Drums,
    /// The level of the recent hits' bodies, and the count when it was that.
    recent: (f32, usize),
    /// The least level of a hit during this trial.
    least_level: f32,
}

impl HitFinder {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            least_rise: 1.0,
            window: 1.0,
            filter: None,
            rises: Rises::new(grid),
            was_rising: false,
            past: Ring::new(2 * tail::MOST_CELLS, Summary::default()),
            count: 0,
            trial: None,
            drums: Drums::NONE,
            recent: (0.0, 0),
            least_level: FAINTEST,
        }
    }

    pub fn reset(&mut self) {
        self.rises = Rises::new(self.grid);
        self.was_rising = false;
        self.past.fill(Summary::default());
        self.trial = None;
        self.drums = Drums::NONE;
        self.recent = (0.0, self.count);
    }

    pub fn aim(&mut self, settings: &Settings) {
        let share = settings.sensitivity_percent / 100.0;
        let between = |[least, most]: [f32; 2]| least + share * (most - least);
        self.least_rise = db_to_gain(between(RISE_DB));
        self.window = db_to_gain(-between(WINDOW_DB));
        let shares = steepened_hz(settings).map(|hz| hz / self.grid.cells(1000.0));
        self.filter =
            shares.filter(|&share| share < 0.4).map(|share| Biquad::low_pass(share.into()));
    }

    /// Takes a batch, each of whose cells is then judged in turn.
    pub fn listen(&mut self, cells: &[f32]) {
        widest!(simd => self.rises.listen(simd, cells, self.least_rise));
    }

    /// Takes the batch's `cell`, which starts at `position`. Returns where a hit started, as soon as it
    /// is sure of it. `report` gets the same hit once that has been measured.
    #[inline(always)]
    pub fn judge(&mut self, cell: usize, position: u64, report: impl FnOnce(Hit)) -> Option<u64> {
        self.count = self.count.wrapping_add(1);
        self.past[self.count] = self.rises.heard[cell];
        let is_rising = self.rises.are_rising[cell];
        let is_new = !std::mem::replace(&mut self.was_rising, is_rising) && is_rising;
        let gives_way =
            |trial: &Trial| !trial.is_hit && trial.onset.cells > self.cell_at(PATIENCE_MS);
        if is_new && self.trial.as_ref().is_none_or(gives_way) {
            self.start_trial(position);
        }
        self.trial.as_ref()?;
        let (start, hit) = self.try_cell();
        hit.map(report);
        start
    }

    /// An onset's cells when it is `ms` past its rise.
    fn cell_at(&self, ms: f32) -> usize {
        self.grid.cells(EARLY_MS + ms).round() as usize
    }

    fn recent_level(&self) -> f32 {
        let seconds = self.count.wrapping_sub(self.recent.1) as f32 / self.grid.cells(1000.0);
        self.recent.0 * db_to_gain(-FORGET_DB_PER_SECOND * seconds)
    }

    #[cold]
    fn start_trial(&mut self, position: u64) {
        let (early, before) = (self.cell_at(0.0), self.grid.cells(BEFORE_MS) as usize);
        let aged = |age: usize| self.past[self.count.wrapping_sub(age)];
        let mut past = [Summary::default(); tail::MOST_CELLS];
        past.iter_mut()
            .zip((early + 1..=early + before).rev())
            .for_each(|(place, age)| *place = aged(age));
        let position = position.wrapping_sub((early * self.grid.cell_samples) as u64);
        let mut onset = Onset::new(position, &past[..before], self.filter);
        (1..=early).rev().for_each(|age| onset.push(aged(age), 0.0, false));
        self.trial = Some(Trial { onset, foreseen: None, is_hit: false });
        self.least_level = greater(self.window * self.recent_level(), FAINTEST);
    }

    /// Gives the trial the newest cell. Returns the start of a new hit, and a hit that is over.
    #[inline(never)]
    fn try_cell(&mut self) -> (Option<u64>, Option<Hit>) {
        let [judged, body, last] = [JUDGED_AFTER_MS, BODY_MS, LENGTH_MS].map(|ms| self.cell_at(ms));
        debug_assert!(last < onset::MOST_CELLS);
        let Some(Trial { onset, foreseen, is_hit }) = &mut self.trial else { return (None, None) };
        onset.push(self.past[self.count], onset.cells as f32 / last as f32, onset.cells >= body);
        if onset.cells == judged && self.filter.is_some() {
            *foreseen = self.drums.foresee(onset.wave());
        }
        let least = self.least_level;
        let passes = match self.filter {
            None => onset.level > least,
            Some(_) => {
                let unmistakable = greater(least, UNMISTAKABLE * (least - FAINTEST) / self.window);
                onset.level > unmistakable || foreseen.unwrap_or(onset.body_level) > least
            }
        };
        let is_new_hit = passes && !std::mem::replace(is_hit, true);
        let start = is_new_hit.then(|| start_of(onset, self.grid));
        let is_over = onset.cells > last;
        (start, if is_over { self.end_trial() } else { None })
    }

    fn end_trial(&mut self) -> Option<Hit> {
        let Trial { onset, foreseen, is_hit } = self.trial.take()?;
        // What is lost in a tail, or far from being taken for a hit, is not worth a place.
        let is_clear = 2.0 * onset.level > greater(onset.tail_peak, self.least_level);
        let is_news = foreseen.is_none_or(|level| level > MISJUDGED * onset.body_level);
        if is_clear && is_news {
            self.drums.learn(onset.wave(), onset.body_level);
        }
        is_hit.then(|| {
            let level = if self.filter.is_some() { onset.body_level } else { onset.level };
            self.recent = (greater(self.recent_level(), level), self.count);
            Hit { position: start_of(&onset, self.grid), level_db: gain_to_db(onset.peak()) }
        })
    }
}

/// An onset at the very start of the input begins before it, and its position has wrapped.
fn start_of(onset: &Onset, grid: Grid) -> u64 {
    let start = onset.position.wrapping_add((onset.first_cell() * grid.cell_samples) as u64);
    start.cast_signed().max(0).cast_unsigned()
}

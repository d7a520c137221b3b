//! The detector at cell rate: cells in, a level for each out.

use super::contact::Contact;
use super::cursor::Cursor;
use super::frontier::Frontier;
use super::grid::{Grid, RUN};
use super::hops::{Gist, gist};
use super::period::{LONGEST_MS, PeriodEstimator};
use super::pulse::{Crest, Scan, highest};
use super::wheel::{REACH_PERIODS, Wheel};
use crate::batch::each;
use crate::level::height_db;
use crate::simd::{Simd, short_peak, unrolled, widest};
use crate::{Lookahead, Side};

/// Receives contacts as they become final.
pub(crate) type OnContact<'a> = Option<&'a mut dyn FnMut(Contact)>;

#[derive(Debug, Clone)]
pub(crate) struct Tracker {
    grid: Grid,
    /// A cell's length in samples.
    cell: f64,
    /// Whether each hit is measured from its own onset. That suits a key of drums, and costs a bass
    /// line its period after every rest.
    pub counts_from_onsets: bool,
    /// How far behind the newest sample the level is read. Negative without lookahead.
    delay_samples: f64,
    /// The same in whole cells, never negative.
    delay_cells: usize,
    /// Samples taken so far: a whole number, exact in `f64` for centuries of audio.
    now: f64,
    pub(super) period: PeriodEstimator,
    wheel: Wheel,
    envelope: Frontier,
    cursor: Cursor,
    /// The upper and lower frontiers. The level does not need them, so they roll only for an
    /// onlooker; `traced_until` tells when they have missed something.
    traced: Vec<Frontier>,
    traced_until: f64,
    /// For each cell of a run: what it shows, and the period in samples if it renews that.
    scans: [Scan; RUN],
    gists: [Gist; RUN],
    periods: [Option<f64>; RUN],
    tracked: Tracked,
}

/// The results for a run, by cell. Those past its end are ordinary numbers, but mean nothing.
#[derive(Debug, Clone)]
pub(crate) struct Tracked {
    pub levels_db: [f64; RUN],
    /// The highest sample of the cell itself, which is a whole lookahead further on.
    pub crests_db: [f64; RUN],
    /// Whether the sound there has a period.
    pub are_pitched: [bool; RUN],
}

impl Tracker {
    /// Each level will be the envelope at the end of the *next* cell, seen `lookahead_samples` late.
    /// It has room for any other lookahead, for runs of `most_cells` up to [`RUN`], and for the upper and
    /// lower frontiers if it `is_shown`.
    pub fn new(grid: Grid, lookahead_samples: usize, most_cells: usize, is_shown: bool) -> Self {
        let span_ms = Lookahead::LONGEST.ms() + LONGEST_MS * REACH_PERIODS as f32;
        let span_cells = grid.cells(span_ms) as usize + 8;
        let period = PeriodEstimator::new(grid, most_cells);
        let mut tracker = Self {
            grid,
            cell: grid.cell_samples as f64,
            counts_from_onsets: false,
            delay_samples: 0.0,
            delay_cells: 0,
            now: 0.0,
            wheel: Wheel::new(period.period_samples(), grid.cell_samples),
            period,
            envelope: Frontier::new(span_cells),
            cursor: Cursor::new(grid, span_cells),
            traced: (0..if is_shown { 2 } else { 0 }).map(|_| Frontier::new(span_cells)).collect(),
            traced_until: -1.0,
            scans: [Scan::default(); _],
            gists: [Gist::default(); _],
            periods: [None; _],
            tracked: Tracked { levels_db: [0.0; _], crests_db: [0.0; _], are_pitched: [false; _] },
        };
        tracker.restart(lookahead_samples);
        tracker
    }

    /// Takes up a different lookahead. The cursor waits or hurries for the difference.
    pub fn set_lookahead(&mut self, lookahead_samples: usize) {
        let delay_samples = lookahead_samples as f64 - self.cell;
        if delay_samples != self.delay_samples {
            self.delay_samples = delay_samples;
            self.delay_cells = (lookahead_samples / self.grid.cell_samples).saturating_sub(1);
        }
    }

    /// Forgets everything.
    pub fn restart(&mut self, lookahead_samples: usize) {
        self.set_lookahead(lookahead_samples);
        self.now = 0.0;
        self.traced_until = -1.0;
        self.period.reset();
        self.wheel = Wheel::new(self.period.period_samples(), self.grid.cell_samples);
        self.envelope.restart(0.0);
        self.cursor.restart(-self.delay_samples);
    }

    /// Takes a run of cells of tame samples.
    pub fn run(&mut self, cells: &[f32], side: Side, on_contact: OnContact) -> &Tracked {
        let mut count = 0;
        widest!(simd => count = self.measure(simd, cells, side));
        match on_contact {
            None => (0..count.min(RUN)).for_each(|index| self.roll(index, &mut None)),
            Some(on_contact) => widest!(simd => self.roll_seen(simd, cells, on_contact)),
        }
        &self.tracked
    }

    /// Finds the crests and the periods of `cells`. Returns how many there are.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, cells: &[f32], side: Side) -> usize {
        let count = RUN.min(unrolled(
            self.grid.cell_samples,
            #[inline(always)]
            |length| match side {
                Side::Both => self.scan(simd, cells, length, Side::Both),
                _ => self.scan(simd, cells, length, side),
            },
        ));
        let crests_db = self.tracked.crests_db.as_chunks_mut::<4>().0;
        let vectors = crests_db.iter_mut().zip(self.scans.as_chunks::<4>().0);
        for (crests_db, scans) in vectors.take(count.div_ceil(4)) {
            *crests_db = each(|index| height_db(scans[index].sample.abs()));
        }
        self.estimate(simd, count);
        count
    }

    /// Notes at which of `count` cells the period changes, and which are pitched.
    #[inline(always)]
    fn estimate<S: Simd>(&mut self, simd: S, count: usize) {
        self.periods[..count].fill(None);
        let (mut known, mut is_pitched) = (0, self.period.is_pitched());
        for estimate in self.period.run(simd, &self.gists[..count], self.counts_from_onsets) {
            self.periods[estimate.cell] = Some(estimate.period_samples);
            self.tracked.are_pitched[known..estimate.cell].fill(is_pitched);
            (known, is_pitched) = (estimate.cell, estimate.is_pitched);
        }
        self.tracked.are_pitched[known..count].fill(is_pitched);
    }

    #[inline(always)]
    fn roll_seen<S: Simd>(&mut self, simd: S, cells: &[f32], on_contact: &mut dyn FnMut(Contact)) {
        for (cell, index) in cells.chunks_exact(self.grid.cell_samples).zip(0..RUN) {
            self.trace(simd, cell, on_contact);
            self.roll(index, &mut Some(on_contact));
        }
    }

    /// Rolls the circle over one cell of the run.
    #[inline(always)]
    fn roll(&mut self, index: usize, on_contact: &mut OnContact) {
        self.envelope.push(self.scans[index], self.tracked.crests_db[index], &self.wheel);
        if let Some(period_samples) = self.periods[index] {
            self.wheel = Wheel::new(period_samples, self.grid.cell_samples);
        }
        self.now += self.cell;
        self.tracked.levels_db[index] = self.follow(on_contact);
    }

    /// Does all that reads the samples of `cells`, each of `length`. Returns how many there are.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, cells: &[f32], length: usize, side: Side) -> usize {
        let (cells, mut start) = (cells.chunks_exact(length), self.now);
        let count = cells.len();
        let mut places = [0; RUN];
        for (cell, place) in cells.clone().zip(&mut places) {
            *place = highest(simd, cell, side) as u16;
        }
        for (cell, index) in cells.zip(0..RUN) {
            let scan = self.envelope.scan(cell, places[index].into(), start, side);
            let height = scan.sample.abs();
            self.scans[index] = scan;
            self.gists[index] =
                gist(simd, cell, if side == Side::Both { height } else { short_peak(simd, cell) });
            start += self.cell;
        }
        count
    }

    /// Moves the cursor up to the present, and returns its level.
    #[inline(always)]
    fn follow(&mut self, on_contact: &mut OnContact) -> f64 {
        let position = self.now - self.delay_samples;
        while let Some(next) = self.envelope.next(self.now, &self.wheel) {
            let anchor = self.envelope.anchor();
            self.cursor.aim(&self.envelope, next);
            if next.x > position {
                break;
            }
            let crest = self.envelope.pass();
            self.cursor.pass(anchor, next);
            if let Some(on_contact) = on_contact {
                on_contact(contact(Side::Both, crest, &self.wheel));
            }
        }
        self.cursor
            .travel(position, || self.envelope.candidate().map_or(f64::INFINITY, |next| next.y));

        // On a flank whose peak is still out of sight, climb with the wave.
        let behind = self.envelope.crest(self.delay_cells).y;
        let ahead = self.envelope.crest(self.delay_cells.saturating_sub(1)).y;
        self.cursor.level_at_least(if behind < ahead { behind } else { ahead })
    }

    #[inline(always)]
    fn trace<S: Simd>(&mut self, simd: S, cell: &[f32], on_contact: &mut dyn FnMut(Contact)) {
        let end = self.now + cell.len() as f64;
        for (frontier, side) in self.traced.iter_mut().zip([Side::Upper, Side::Lower]) {
            if self.traced_until != self.now {
                frontier.restart(self.now);
            }
            let scan = frontier.scan(cell, highest(simd, cell, side), self.now, side);
            frontier.push(scan, height_db(scan.sample.abs()), &self.wheel);
            while frontier
                .next(end, &self.wheel)
                .is_some_and(|next| next.x <= end - self.delay_samples)
            {
                on_contact(contact(side, frontier.pass(), &self.wheel));
            }
        }
        self.traced_until = end;
    }
}

fn contact(side: Side, crest: Crest, wheel: &Wheel) -> Contact {
    let radius_samples = wheel.circle.radius as f32;
    Contact { side, position: crest.point.x as u64, sample: crest.sample, radius_samples }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_levels_are_exact_after_days_of_audio() {
        let grid = Grid::new(384_000.0).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let wave: Vec<f32> =
            (0..192_000).map(|n| (n as f32 * 0.001).sin() * (0.5 + 0.5 * random.f32())).collect();
        let run = |start: u64| {
            let (mut tracker, mut positions) = (Tracker::new(grid, 7680, RUN, true), Vec::new());
            tracker.now = start as f64;
            tracker.envelope.restart(tracker.now);
            tracker.cursor.restart(tracker.now - tracker.delay_samples);
            let mut report = |contact: Contact| positions.push(contact.position - start);
            let mut levels = Vec::new();
            for cells in wave.chunks(RUN * grid.cell_samples) {
                let tracked = tracker.run(cells, Side::Both, Some(&mut report));
                levels.extend_from_slice(&tracked.levels_db[..cells.len() / grid.cell_samples]);
            }
            (levels, positions)
        };
        let (fresh, a_month_on) = (run(0), run(30 * 86_400 * 384_000));
        assert!(fresh.1.len() > 50 && fresh.1 == a_month_on.1);
        assert!(fresh.0.iter().zip(a_month_on.0).all(|(a, b)| (a - b).abs() < 1e-4));
    }
}

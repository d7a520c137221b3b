//! The detector at cell rate: one cell in, one level out.

use super::contact::Contact;
use super::cursor::Cursor;
use super::frontier::Frontier;
use super::grid::Grid;
use super::period::{LONGEST_MS, PeriodEstimator};
use super::pulse::Crest;
use super::wheel::{REACH_PERIODS, Wheel};
use crate::level::peak;
use crate::{Lookahead, Side};

/// Receives contacts as they become final.
pub(crate) type OnContact<'a> = Option<&'a mut dyn FnMut(Contact)>;

#[derive(Debug)]
pub(crate) struct Tracker {
    grid: Grid,
    /// How far behind the newest sample the level is read. Negative without lookahead.
    delay_samples: f64,
    /// The same in whole cells, never negative.
    delay_cells: usize,
    /// Samples taken so far: a whole number, exact in `f64` for centuries of audio.
    now: f64,
    period: PeriodEstimator,
    wheel: Wheel,
    envelope: Frontier,
    cursor: Cursor,
    /// The upper and lower frontiers. The level does not need them, so they roll only for an
    /// onlooker; `traced_until` tells when they have missed something.
    traced: [Frontier; 2],
    traced_until: f64,
}

impl Tracker {
    /// Makes room for any lookahead. Call `restart` before the first cell.
    pub fn new(grid: Grid) -> Self {
        let span_ms = Lookahead::LONGEST.ms() + LONGEST_MS * REACH_PERIODS as f32;
        let span_cells = grid.cells(span_ms) as usize + 8;
        let period = PeriodEstimator::new(grid);
        Self {
            grid,
            delay_samples: 0.0,
            delay_cells: 0,
            now: 0.0,
            wheel: Wheel::new(period.period_samples(), grid.cell_samples),
            period,
            envelope: Frontier::new(span_cells),
            cursor: Cursor::new(grid, span_cells),
            traced: std::array::from_fn(|_| Frontier::new(span_cells)),
            traced_until: -1.0,
        }
    }

    /// Forgets everything. Each level will be the envelope at the end of the *next* cell, seen
    /// `lookahead_samples` late.
    pub fn restart(&mut self, lookahead_samples: usize) {
        self.delay_samples = lookahead_samples as f64 - self.grid.cell_samples as f64;
        self.delay_cells = (lookahead_samples / self.grid.cell_samples).saturating_sub(1);
        (self.now, self.traced_until) = (0.0, -1.0);
        self.period.reset();
        self.wheel = Wheel::new(self.period.period_samples(), self.grid.cell_samples);
        self.envelope.restart(0.0);
        self.cursor.restart(-self.delay_samples);
    }

    /// Takes one cell of tame samples and returns the level of `side`, in dB.
    #[inline(always)]
    pub fn step(&mut self, cell: &[f32], side: Side, mut on_contact: OnContact) -> f64 {
        let crest = self.envelope.push(cell, self.now, side, &self.wheel);
        let cell_peak = if side == Side::Both { crest.sample.abs() } else { peak(cell) };
        if let Some(on_contact) = &mut on_contact {
            self.trace(cell, on_contact);
        }
        if self.period.push(cell, cell_peak) {
            self.wheel = Wheel::new(self.period.period_samples(), self.grid.cell_samples);
        }
        self.now += cell.len() as f64;

        let position = self.now - self.delay_samples;
        while let Some(next) = self.envelope.next(self.now, &self.wheel) {
            let anchor = self.envelope.anchor();
            self.cursor.aim(&self.envelope, next);
            let Some(crest) = self.envelope.pass(position, self.now, &self.wheel) else { break };
            self.cursor.pass(anchor, next);
            if let Some(on_contact) = &mut on_contact {
                on_contact(contact(Side::Both, crest, &self.wheel));
            }
        }
        self.cursor
            .travel(position, self.envelope.candidate().map_or(f64::INFINITY, |next| next.y));

        // On a flank whose peak is still out of sight, climb with the wave.
        let crests = &self.envelope.crests;
        let behind = crests[crests.len() - 1 - self.delay_cells].point.y;
        let ahead = crests[crests.len() - self.delay_cells.max(1)].point.y;
        self.cursor.level_at_least(if behind < ahead { behind } else { ahead })
    }

    fn trace(&mut self, cell: &[f32], on_contact: &mut dyn FnMut(Contact)) {
        let end = self.now + cell.len() as f64;
        for (frontier, side) in self.traced.iter_mut().zip([Side::Upper, Side::Lower]) {
            if self.traced_until != self.now {
                frontier.restart(self.now);
            }
            frontier.push(cell, self.now, side, &self.wheel);
            while let Some(crest) = frontier.pass(end - self.delay_samples, end, &self.wheel) {
                on_contact(contact(side, crest, &self.wheel));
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
            let (mut tracker, mut positions) = (Tracker::new(grid), Vec::new());
            tracker.restart(7680);
            tracker.now = start as f64;
            tracker.envelope.restart(tracker.now);
            tracker.cursor.restart(tracker.now - tracker.delay_samples);
            let mut report = |contact: Contact| positions.push(contact.position - start);
            let cells = wave.chunks_exact(grid.cell_samples);
            (
                cells
                    .map(|cell| tracker.step(cell, Side::Both, Some(&mut report)))
                    .collect::<Vec<f64>>(),
                positions,
            )
        };
        let (fresh, a_month_on) = (run(0), run(30 * 86_400 * 384_000));
        assert!(fresh.1.len() > 50 && fresh.1 == a_month_on.1);
        assert!(fresh.0.iter().zip(a_month_on.0).all(|(a, b)| (a - b).abs() < 1e-4));
    }
}

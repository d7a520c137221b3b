//! Rolls the circle over the peaks as they arrive.

use std::collections::VecDeque;

use super::pulse::{Crest, PulseScanner};
use super::wheel::Wheel;
use crate::Side;
use crate::geometry::Point;

/// A pulse is closed after this many reaches without a peak, or a drift or a subsonic wave would
/// never give one. Under one would put points on the flanks of notes.
const OVERDUE_REACHES: f64 = 1.5;

/// The peaks that the circle touches, as a monotone stack. The first, the anchor, is final; a later
/// peak can still lift the circle off any other. It is not `Clone`, which would lose its capacity.
#[derive(Debug)]
pub(crate) struct Frontier {
    scanner: PulseScanner,
    /// The anchor, then the candidates. Never empty and never past its first capacity.
    contacts: VecDeque<Crest>,
    /// The crest of each recent cell, oldest first. Always full.
    pub crests: VecDeque<Crest>,
}

impl Frontier {
    /// `span_cells` covers the lookahead and the longest reach: nothing older stays undecided.
    pub fn new(span_cells: usize) -> Self {
        let mut frontier = Self {
            scanner: PulseScanner::NEW,
            contacts: VecDeque::with_capacity(span_cells + 2),
            crests: vec![Crest::silent(0.0); span_cells].into(),
        };
        frontier.restart(0.0);
        frontier
    }

    /// Forgets everything, as if there had been silence until `now`.
    pub fn restart(&mut self, now: f64) {
        let silence = Crest::silent(now - 1.0);
        self.scanner = PulseScanner::NEW;
        self.contacts.clear();
        self.contacts.push_back(silence);
        self.crests.iter_mut().for_each(|crest| *crest = silence);
    }

    /// Takes the cell that begins at sample `start`, and returns its crest.
    #[inline(always)]
    pub fn push(&mut self, cell: &[f32], start: f64, side: Side, wheel: &Wheel) -> Crest {
        let (previous_is_peak, crest) = self.scanner.scan(cell, start, side);
        if previous_is_peak
            && let Some(previous) = self.crests.back_mut()
            && !previous.is_peak
        {
            previous.is_peak = true;
            let previous = *previous;
            self.roll(previous, wheel);
        }
        let overdue = crest.point.x - self.contacts[self.contacts.len() - 1].point.x
            > OVERDUE_REACHES * wheel.reach;
        let crest = Crest { is_peak: crest.is_peak || overdue, ..crest };
        if crest.is_peak {
            self.roll(crest, wheel);
        }
        self.crests.pop_front();
        self.crests.push_back(crest);
        crest
    }

    #[inline(always)]
    fn roll(&mut self, peak: Crest, wheel: &Wheel) {
        let mut kept = self.contacts.len();
        while kept >= 2
            && wheel.skips(self.contacts[kept - 2].point, self.contacts[kept - 1].point, peak.point)
        {
            kept -= 1;
        }
        self.contacts.truncate(kept.min(self.contacts.capacity() - 1));
        self.contacts.push_back(peak);
    }

    /// The contact after the anchor, as things stand.
    pub fn candidate(&self) -> Option<Point> {
        self.contacts.get(1).map(|crest| crest.point)
    }

    pub fn anchor(&self) -> Point {
        self.contacts[0].point
    }

    /// The candidate, once it is safe to head for. A lower one is not while the
    /// anchor's next cycle is still due: it may only be a minor peak inside the cycle.
    #[inline(always)]
    pub fn next(&self, now: f64, wheel: &Wheel) -> Option<Point> {
        let (anchor, next) = (self.anchor(), self.candidate()?);
        (next.y > anchor.y || now - anchor.x > wheel.reach).then_some(next)
    }

    /// Makes the next contact the anchor and returns it, if it is safe and not after `position`.
    #[inline(always)]
    pub fn pass(&mut self, position: f64, now: f64, wheel: &Wheel) -> Option<Crest> {
        self.next(now, wheel).filter(|next| next.x <= position)?;
        self.contacts.pop_front();
        Some(self.contacts[0])
    }
}

//! Rolls the circle over the peaks as they arrive.

use super::pulse::{Crest, PulseScanner, Scan};
use super::wheel::Wheel;
use crate::Side;
use crate::geometry::Point;
use crate::parts::Ring;

/// A pulse is closed after this many reaches without a peak, or a drift or a subsonic wave would
/// never give one. Under one would put points on the flanks of notes.
const OVERDUE_REACHES: f64 = 1.5;

/// The peaks that the circle touches, as a monotone stack. The first, the anchor, is final; a later
/// peak can still lift the circle off any other.
#[derive(Debug, Clone)]
pub(crate) struct Frontier {
    scanner: PulseScanner,
    span_cells: usize,
    /// The anchor is at count `anchor`, and the last of the candidates at `top`.
    contacts: Ring<Crest>,
    anchor: usize,
    top: usize,
    /// The crest of each recent cell. The count wraps.
    crests: Ring<Crest>,
    newest: usize,
}

impl Frontier {
    /// `span_cells` covers the lookahead and the longest reach: nothing older stays undecided.
    pub fn new(span_cells: usize) -> Self {
        let silence = Crest::silent(-1.0);
        Self {
            scanner: PulseScanner::NEW,
            span_cells,
            contacts: Ring::new(span_cells + 2, silence),
            anchor: 0,
            top: 0,
            crests: Ring::new(span_cells, silence),
            newest: 0,
        }
    }

    /// Forgets everything, as if there had been silence until `now`.
    pub fn restart(&mut self, now: f64) {
        self.scanner = PulseScanner::NEW;
        self.top = self.anchor;
        self.contacts[self.anchor] = Crest::silent(now - 1.0);
        self.crests.fill(Crest::silent(now - 1.0));
    }

    /// The crest of the cell that begins at sample `start`, whose `highest` sample is known. Each is then to
    /// be pushed, in order.
    #[inline(always)]
    pub fn scan(&mut self, cell: &[f32], highest: usize, start: f64, side: Side) -> Scan {
        self.scanner.scan(cell, highest, start, side)
    }

    /// Takes a scan, and the height of its sample.
    #[inline(always)]
    pub fn push(&mut self, scan: Scan, height_db: f64, wheel: &Wheel) {
        if scan.previous_is_peak && !self.crests[self.newest].is_peak {
            self.crests[self.newest].is_peak = true;
            self.roll(self.crests[self.newest], wheel);
        }
        let point = Point { x: scan.position, y: height_db };
        let overdue = point.x - self.contacts[self.top].point.x > OVERDUE_REACHES * wheel.reach;
        let crest = Crest { point, sample: scan.sample, is_peak: scan.is_peak | overdue };
        if crest.is_peak {
            self.roll(crest, wheel);
        }
        self.newest = self.newest.wrapping_add(1);
        self.crests[self.newest] = crest;
    }

    #[inline(always)]
    fn roll(&mut self, peak: Crest, wheel: &Wheel) {
        let mut top = self.top;
        while top != self.anchor
            && wheel.skips(
                self.contacts[top.wrapping_sub(1)].point,
                self.contacts[top].point,
                peak.point,
            )
        {
            top = top.wrapping_sub(1);
        }
        let has_room = top.wrapping_sub(self.anchor) <= self.span_cells;
        self.top = top.wrapping_add(has_room.into());
        self.contacts[self.top] = peak;
    }

    /// The crest of the cell that is `age` cells older than the newest.
    #[inline(always)]
    pub fn crest(&self, age: usize) -> Point {
        self.crests[self.newest.wrapping_sub(age)].point
    }

    /// The crests between two positions, oldest first.
    pub fn crests_between(
        &self,
        after: f64,
        before: f64,
    ) -> impl DoubleEndedIterator<Item = &Crest> + Clone {
        let count = |from: usize, is_later: &dyn Fn(f64) -> bool| {
            (from..self.span_cells)
                .find(|&age| !is_later(self.crest(age).x))
                .unwrap_or(self.span_cells)
        };
        let newer = count(0, &|x| x >= before);
        (newer..count(newer, &|x| x > after))
            .rev()
            .map(|age| &self.crests[self.newest.wrapping_sub(age)])
    }

    /// The contact after the anchor, as things stand.
    #[inline(always)]
    pub fn candidate(&self) -> Option<Point> {
        (self.top != self.anchor).then(|| self.contacts[self.anchor.wrapping_add(1)].point)
    }

    #[inline(always)]
    pub fn anchor(&self) -> Point {
        self.contacts[self.anchor].point
    }

    /// The candidate, once it is safe to head for. A lower one is not while the
    /// anchor's next cycle is still due: it may only be a minor peak inside the cycle.
    #[inline(always)]
    pub fn next(&self, now: f64, wheel: &Wheel) -> Option<Point> {
        let (anchor, next) = (self.anchor(), self.candidate()?);
        ((next.y > anchor.y) | (now - anchor.x > wheel.reach)).then_some(next)
    }

    /// Makes the next contact the anchor, and returns it.
    #[inline(always)]
    pub fn pass(&mut self) -> Crest {
        self.anchor = self.anchor.wrapping_add(1);
        self.contacts[self.anchor]
    }
}

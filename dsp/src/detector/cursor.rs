//! Draws the envelope from one contact to the next.

use super::frontier::Frontier;
use super::grid::Grid;
use super::pulse::Crest;
use crate::geometry::Point;
use crate::level::{SILENCE_DB, greater};
use crate::parts::Roomy;

/// A rise of more than this between two contacts is an onset, and a fall of more than that an end:
/// the envelope steps where the sound does, instead of leaning across the gap. Smaller turns
/// tremolo and fast decays into stairs; larger ducks ahead of a drum hit.
pub(super) const ONSET_DB: f64 = 6.0;
const END_DB: f64 = 12.0;
/// How far over the quiet side of an edge the sound must be to count as the loud side. Less takes
/// the noise floor's own peaks for the edge; more cuts into a soft attack.
const EDGE_MARGIN_DB: f64 = 3.0;
/// The fastest fall at an end. Slower trails after a gate; faster is a step.
const FALL_DB_PER_MS: f64 = 12.0;
/// A rise starts no further down than this. From silence, which is at a fixed level, its shape would
/// depend on how loud the sound is.
const TALLEST_RISE_DB: f64 = 80.0;
/// A fall that starts late takes at least this share of the gap between its contacts. Less makes
/// stairs of a decay when the lookahead is short; more adds lag.
const LATE_GLIDE: f64 = 0.5;

/// The pen that runs one lookahead behind the input. Whenever the plan changes it carries on from
/// where it is, so the envelope is continuous whatever the circle does.
#[derive(Debug, Clone)]
pub(crate) struct Cursor {
    cell: f64,
    fall_db_per_sample: f64,
    /// Position in samples, level in dB.
    at: Point,
    /// Position of the contact that the route leads to.
    goal: f64,
    /// Its corners, at most one to a cell, and how many of them are behind.
    route: Roomy<Vec<Point>>,
    passed: usize,
    /// How fast the last two edges of the frontier fell, in dB a sample.
    decays: [f64; 2],
}

impl Cursor {
    pub fn new(grid: Grid, span_cells: usize) -> Self {
        Self {
            cell: grid.cell_samples as f64,
            fall_db_per_sample: FALL_DB_PER_MS / grid.samples(1.0),
            at: Point { x: 0.0, y: SILENCE_DB },
            goal: f64::NEG_INFINITY,
            route: Roomy(Vec::with_capacity(span_cells + 4)),
            passed: 0,
            decays: [0.0; 2],
        }
    }

    pub fn restart(&mut self, position: f64) {
        self.at = Point { x: position, y: SILENCE_DB };
        self.goal = f64::NEG_INFINITY;
        self.decays = [0.0; 2];
        self.route.clear();
        self.passed = 0;
    }

    /// Moves along the route as far as `position`. Past the route's end a steady decay carries on,
    /// down to `floor_db` at most; anything else is held.
    #[inline(always)]
    pub fn travel(&mut self, position: f64, floor_db: impl Fn() -> f64) {
        while let Some(&corner) = self.route.get(self.passed) {
            if corner.x > position {
                if position > self.at.x {
                    let share = (position - self.at.x) / (corner.x - self.at.x);
                    let from = greater(self.at.y, corner.y - TALLEST_RISE_DB);
                    let y = if corner.y > SILENCE_DB {
                        from + share * (corner.y - from)
                    } else {
                        // A line to silence would have a slope that depends on the level.
                        greater(from - self.fall_db_per_sample * (position - self.at.x), SILENCE_DB)
                    };
                    self.at = Point { x: position, y };
                }
                return;
            }
            self.at = Point { x: greater(corner.x, self.at.x), y: corner.y };
            self.passed += 1;
        }
        if position > self.at.x {
            let floor_db = floor_db();
            if self.at.y > floor_db {
                let fall = self.decay() * (position - self.at.x);
                self.at.y = greater(self.at.y - fall, floor_db);
            }
            self.at.x = position;
        }
    }

    /// The fall, in dB a sample, that both of the last two edges had. One alone may be a step.
    #[inline(always)]
    fn decay(&self) -> f64 {
        self.decays[0].min(self.decays[1])
    }

    /// Travels to `contact`, which has just followed `anchor` onto the frontier.
    #[inline(always)]
    pub fn pass(&mut self, anchor: Point, contact: Point) {
        self.travel(contact.x, || contact.y);
        self.decays =
            [self.decays[1], greater((anchor.y - contact.y) / (contact.x - anchor.x), 0.0)];
    }

    /// Raises the level to `floor_db` if it is lower, and returns it.
    #[inline(always)]
    pub fn level_at_least(&mut self, floor_db: f64) -> f64 {
        self.at.y = greater(self.at.y, floor_db);
        self.at.y
    }

    /// Plans the way to `next`, the contact after the frontier's anchor.
    #[inline(always)]
    pub fn aim(&mut self, frontier: &Frontier, next: Point) {
        if next.x != self.goal {
            self.goal = next.x;
            self.plan(frontier, next);
        }
    }

    fn plan(&mut self, frontier: &Frontier, next: Point) {
        let anchor = frontier.anchor();
        self.route.clear();
        self.passed = 0;
        let rise = next.y - anchor.y;
        if (-END_DB..=ONSET_DB).contains(&rise) {
            let is_late_fall = next.y < self.at.y && self.at.x > anchor.x + self.cell;
            let soonest =
                if is_late_fall { self.at.x + LATE_GLIDE * (next.x - anchor.x) } else { next.x };
            return self.route.push(Point { x: greater(next.x, soonest), y: next.y });
        }
        let between = frontier.crests_between(anchor.x, next.x);
        if rise > 0.0 {
            self.plan_onset(between, anchor, next);
        } else {
            self.plan_end(between, anchor, next);
        }
        if self.route.last().is_some_and(|corner| corner.x < next.x) {
            self.route.push(next);
        }
    }

    /// Stays low until the sound begins, then is at each pulse's peak from the pulse's start.
    fn plan_onset<'a>(
        &mut self,
        between: impl Iterator<Item = &'a Crest>,
        anchor: Point,
        next: Point,
    ) {
        let mut between = between.peekable();
        // The quiet side carries on decaying as it was, or the hits of a roll would run together.
        let decay = self.decay();
        let carried = |from: Point, x: f64| Point { x, y: from.y - decay * (x - from.x) };
        let mut quiet = anchor;
        while let Some(crest) = between.next_if(|crest| crest.point.y <= anchor.y + EDGE_MARGIN_DB)
        {
            quiet =
                Point { y: greater(carried(quiet, crest.point.x).y, crest.point.y), ..crest.point };
        }
        let foot = between.peek().map_or(next.x, |crest| crest.point.x) - self.cell;
        self.route.push(if foot > self.at.x { Point { x: foot, y: quiet.y } } else { self.at });
        let mut pulse_start = None;
        for crest in between {
            let x = *pulse_start.get_or_insert(crest.point.x);
            if crest.is_peak {
                self.wrap(Point { x, y: crest.point.y });
                pulse_start = None;
            }
        }
        self.wrap(Point { x: pulse_start.unwrap_or(next.x), y: next.y });
    }

    /// Stays at each pulse's peak until the pulse's end, and falls once the sound has stopped.
    fn plan_end<'a, Crests>(&mut self, mut between: Crests, anchor: Point, next: Point)
    where
        Crests: DoubleEndedIterator<Item = &'a Crest> + Clone,
    {
        let mut quiet_db = next.y;
        while let Some(crest) = between.clone().next_back()
            && crest.point.y <= next.y + EDGE_MARGIN_DB
        {
            quiet_db = greater(quiet_db, crest.point.y);
            between.next_back();
        }
        self.route.push(self.at);
        let mut top = anchor;
        for crest in between {
            if crest.is_peak {
                self.wrap(top);
                top = crest.point;
            }
            top.x = crest.point.x;
        }
        self.wrap(top);
        let soonest = self.at.x + (self.at.y - quiet_db) / self.fall_db_per_sample;
        self.wrap(Point { x: greater(top.x + self.cell, soonest), y: quiet_db });
    }

    /// Adds a corner, unless it is behind and below, and takes out those that it leaves in a dent.
    fn wrap(&mut self, corner: Point) {
        if corner.x <= self.at.x && corner.y <= self.at.y {
            return;
        }
        let mut kept = self.route.len();
        while kept >= 2 && self.route[kept - 1].is_under(self.route[kept - 2], corner) {
            kept -= 1;
        }
        self.route.truncate(kept);
        self.route.push(corner);
    }
}

//! The running radius: what size of circle a period calls for.

use crate::geometry::{Circle, Point};
use crate::level::SILENCE_DB;

/// Heights are in dB, so the circle is the same at any level and an exponential decay is a straight
/// line. This many dB make one radius. Fewer flattens the circle, which then bridges the valleys
/// of a tremolo; more lets it sink between the peaks of a chord.
pub(crate) const RADIUS_DB: f64 = 18.0;
/// Smaller falls into a cycle whose length was underestimated; larger bridges real dips.
pub(super) const RADIUS_PERIODS: f64 = 1.25;
/// Allowance for a pitch that is falling. Less ripples on glides; more makes every decay later.
pub(crate) const REACH_PERIODS: f64 = 1.15;

/// The circle at one period estimate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wheel {
    /// The circle may not sag at all between peaks this close, in samples. They are one cycle
    /// apart, so whatever it found between them would be ripple.
    pub reach: f64,
    pub circle: Circle,
}

impl Wheel {
    pub fn new(period_samples: f64, cell_samples: usize) -> Self {
        let radius = RADIUS_PERIODS * period_samples;
        Self {
            reach: REACH_PERIODS * period_samples + cell_samples as f64,
            circle: Circle { radius, scale: radius / RADIUS_DB },
        }
    }

    /// Whether the circle gets from `left` to `next` without touching `middle`.
    #[inline(always)]
    pub fn skips(&self, left: Point, middle: Point, next: Point) -> bool {
        // Silence is infinitely far down, whatever level stands for it: no line to it passes over a peak.
        (middle.y <= SILENCE_DB || (left.y > SILENCE_DB && next.y > SILENCE_DB))
            && middle.is_under(left, next)
            && (next.x - left.x <= self.reach || self.circle.skips(left, middle, next))
    }
}

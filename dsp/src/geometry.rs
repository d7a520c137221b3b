//! The rolling circle, shared by the published algorithm and the streaming detector.

/// A pulse's peak: `x` in samples, `y` its height.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    /// Whether this point is on or under the straight line from `left` to `right`.
    #[inline]
    pub fn is_under(self, left: Self, right: Self) -> bool {
        (self.y - left.y) * (right.x - left.x) <= (right.y - left.y) * (self.x - left.x)
    }
}

/// A circle in a plane whose heights are stretched until both axes are in samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Circle {
    /// In samples.
    pub radius: f64,
    /// Samples per unit of height.
    pub scale: f64,
}

impl Circle {
    /// Where the centre is when the circle rests on both points, if it is wide enough to.
    #[inline]
    pub fn centre(self, left: Point, right: Point) -> Option<Point> {
        let (dx, dy) = (right.x - left.x, (right.y - left.y) * self.scale);
        let lift_squared = self.radius * self.radius / (dx * dx + dy * dy) - 0.25;
        (0.0..=f64::MAX).contains(&lift_squared).then(|| {
            let lift = lift_squared.sqrt();
            Point {
                x: left.x + 0.5 * dx - lift * dy,
                y: left.y + (0.5 * dy + lift * dx) / self.scale,
            }
        })
    }

    /// Whether `next` lies strictly inside the circle that rests on `left` and `middle`, so that
    /// the circle would meet `next` before it could touch `middle`.
    #[inline]
    pub fn skips(self, left: Point, middle: Point, next: Point) -> bool {
        self.centre(left, middle).is_some_and(|centre| {
            let (dx, dy) = (next.x - centre.x, (next.y - centre.y) * self.scale);
            dx * dx + dy * dy < self.radius * self.radius
        })
    }
}

/// The top of a peak that was sampled at -1, 0 and 1, with the middle sample highest and above one
/// of the others: its offset and its height. The height is that of a cosine through the three,
/// since a parabola would underrate a narrow peak.
#[inline(always)]
pub(crate) fn summit([left, peak, right]: [f64; 3]) -> (f64, f64) {
    // Under four samples a cycle, three samples fit too many cosines, and noise would fit any.
    let (cosine, slope) = (((left + right) / (2.0 * peak)).max(0.0), 0.5 * (right - left));
    let height = (peak * peak + slope * slope / (1.0 - cosine * cosine).max(1e-4)).sqrt();
    (slope / ((peak - left) + (peak - right)), height)
}

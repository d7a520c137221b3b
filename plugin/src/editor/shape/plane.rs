//! From the curve's times and depths to the screen, and the grid that they snap to.

use std::ops::RangeInclusive;

use egui::{Align2, Painter, Pos2, Rect, pos2, remap};
use trundle_dsp::{CurvePoint, ShapeCurve};

use crate::editor::theme::{self, DIM, GRID, SMALL};

/// The picture starts before the trigger, to show the attack.
pub const TIMES: RangeInclusive<f32> = -0.07..=1.02;
const DEPTH_STEPS: f32 = 4.0;
/// A point is drawn to a line of the grid from this many pixels away.
const PULL: f32 = 9.0;

#[derive(Clone, Copy)]
pub struct Plane {
    pub well: Rect,
    /// The grid's steps in time; none for no snapping.
    pub steps: u8,
}

impl Plane {
    fn heights(&self) -> RangeInclusive<f32> {
        self.well.top() + 14.0..=self.well.bottom() - 14.0
    }

    pub fn x(&self, time: f32) -> f32 {
        remap(time, TIMES, self.well.x_range())
    }

    pub fn y(&self, depth: f32) -> f32 {
        remap(depth, 0.0..=1.0, self.heights())
    }

    pub fn place(&self, point: CurvePoint) -> Pos2 {
        pos2(self.x(point.time), self.y(point.depth))
    }

    /// The time and the depth at `place`, kept within the curve's.
    pub fn point_at(&self, place: Pos2, snaps: bool) -> CurvePoint {
        let pulled = |value: f32, steps: f32, pixels: f32| {
            let line = (value * steps).round() / steps;
            let is_near = snaps && self.steps > 0 && (line - value).abs() * pixels < PULL;
            (if is_near { line } else { value }).clamp(0.0, 1.0)
        };
        CurvePoint::new(
            pulled(
                remap(place.x, self.well.x_range(), TIMES),
                self.steps.into(),
                self.x(1.0) - self.x(0.0),
            ),
            pulled(
                remap(place.y, self.heights(), 0.0..=1.0),
                DEPTH_STEPS,
                self.y(1.0) - self.y(0.0),
            ),
        )
    }

    /// Levels go to the right of the well, and times under it.
    pub fn paint_grid(&self, painter: &Painter, range_db: f32, length_ms: f32) {
        painter.rect_filled(self.well, theme::ROUNDING, theme::WELL);
        for step in 1..self.steps {
            painter.vline(
                self.x(f32::from(step) / f32::from(self.steps)),
                self.well.y_range(),
                (1.0, GRID),
            );
        }
        for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
            painter.hline(self.well.x_range(), self.y(share), (1.0, GRID));
            let level = (-10.0 * share * range_db).round() / 10.0 + 0.0;
            let at = pos2(self.well.right() + 26.0, self.y(share));
            theme::text(painter, at, Align2::RIGHT_CENTER, level, SMALL - 1.0, theme::GAIN);
            let at = pos2(self.x(share), self.well.bottom() + 9.0);
            let time = format!("{:.0} ms", share * length_ms);
            theme::text(painter, at, Align2::CENTER_CENTER, time, SMALL - 1.0, DIM);
        }
        for time in [0.0, 1.0] {
            painter.vline(self.x(time), self.well.y_range(), (1.0, theme::HOVERED));
        }
    }
}

/// Times and depths along `curve`, about `count` of them, with a corner at each of its points.
pub fn outline(curve: &ShapeCurve, count: f32) -> Vec<CurvePoint> {
    let points = curve.points();
    let mut outline = vec![CurvePoint::new(0.0, points[0].depth), points[0]];
    for [from, to] in points.array_windows() {
        let steps = ((to.time - from.time) * count).ceil() as u16;
        let times = (1..steps)
            .map(|step| egui::lerp(from.time..=to.time, f32::from(step) / f32::from(steps)));
        outline.extend(times.map(|time| CurvePoint::new(time, curve.depth_at(time))));
        outline.push(*to);
    }
    outline.push(CurvePoint::new(1.0, points[points.len() - 1].depth));
    outline.dedup_by_key(|point| (point.time, point.depth));
    outline
}

//! From the curve's times and depths to the screen, and the grid that they snap to.

use std::ops::RangeInclusive;

use egui::{Align2, Pos2, Rect, Role, Ui, pos2, remap, vec2};
use trundle_dsp::{CurvePoint, Settings, ShapeCurve, Transport};

use crate::editor::theme::{self, DIM, GRID, SMALL};
use crate::editor::widgets;

/// The picture starts before the trigger, to show the attack.
pub const TIMES: RangeInclusive<f32> = -0.07..=1.025;
const DEPTH_STEPS: f32 = 4.0;
/// A point is drawn to a line of the grid from this many pixels away.
const PULL: f32 = 9.0;

#[derive(Clone, Copy)]
pub struct Plane {
    pub well: Rect,
    /// The grid's steps in time; none for no snapping.
    pub steps: u8,
    pub range_db: f32,
    pub length_ms: f32,
    /// The same in beats, with Sync.
    beats: Option<f32>,
}

impl Plane {
    pub fn new(well: Rect, steps: u8, settings: &Settings, transport: &Transport) -> Self {
        let quarters = settings.sync.then(|| settings.length.quarters(transport.bar_length));
        let quarter_ms = 60_000.0 / transport.tempo.unwrap_or(Transport::USUAL_TEMPO);
        Self {
            well,
            steps,
            range_db: settings.range_db,
            length_ms: quarters.map_or(settings.time_ms, |quarters| (quarters * quarter_ms) as f32),
            beats: quarters.map(|quarters| (quarters / transport.beat_length) as f32),
        }
    }

    /// A time of the curve in words: in beats with Sync, as a fraction if it is a simple one.
    pub fn time_text(&self, time: f32) -> String {
        let Some(beats) = self.beats.map(|beats| time * beats) else {
            return format!("{:.0} ms", time * self.length_ms);
        };
        let unit = if beats > 1.001 { "beats" } else { "beat" };
        let mut parts = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0].into_iter();
        match parts.find(|parts| (beats * parts - (beats * parts).round()).abs() < 2e-3) {
            _ if beats == 0.0 => "0".to_owned(),
            Some(1.0) => format!("{beats:.0} {unit}"),
            Some(parts) if beats < 1.0 => format!("{:.0}/{parts} {unit}", beats * parts),
            _ => format!("{} {unit}", (100.0 * beats).round() / 100.0),
        }
    }

    pub fn level_db(&self, depth: f32) -> f32 {
        (-10.0 * depth * self.range_db).round() / 10.0 + 0.0
    }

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
    pub fn paint_grid(&self, ui: &Ui) {
        let painter = ui.painter();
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
            let at = pos2(self.well.right() + 26.0, self.y(share));
            theme::text(
                painter,
                at,
                Align2::RIGHT_CENTER,
                self.level_db(share),
                SMALL - 1.0,
                theme::GAIN,
            );
        }
        // A bar of an odd metre has a mark on each beat.
        let marks = self
            .beats
            .filter(|beats| beats.fract() == 0.0 && (3.0..=7.0).contains(beats))
            .unwrap_or(4.0);
        for time in (0..=marks as u8).map(|mark| f32::from(mark) / marks) {
            let at = pos2(self.x(time), self.well.bottom() + 9.0);
            theme::text(painter, at, Align2::CENTER_CENTER, self.time_text(time), SMALL - 1.0, DIM);
        }
        let axis = Rect::from_min_size(self.well.left_bottom(), vec2(self.well.width(), 18.0));
        widgets::describe(ui, axis, Role::Image, &format!("Axis up to {}", self.time_text(1.0)));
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

//! The curve, to be drawn on, with the sound behind it.

use egui::{Pos2, Rect, Role, Ui, vec2};
use trundle_dsp::{CurvePoint, Settings};

use super::handles;
use super::plane::{Plane, outline};
use super::sound::Sound;
use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::status::Status;
use crate::editor::{notices, shapes, theme, widgets};
use crate::view::View;

#[derive(Default)]
pub struct CurveView {
    sound: Sound,
}

impl CurveView {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        view: &View,
        edits: &mut Edits,
        monitor: &Monitor,
        status: &mut Status,
    ) {
        let (settings, painter) = (edits.settings, ui.painter());
        painter.rect_filled(rect, 8.0, theme::PANEL);
        let (tag, room) = rect.shrink2(vec2(6.0, 0.0)).split_top_bottom_at_y(rect.top() + 26.0);
        let well = Rect::from_min_max(room.min, room.max - vec2(26.0, 19.0));
        let plane = Plane::new(well, view.grid_steps, &settings, &monitor.transport);
        plane.paint_grid(ui);

        if let Some(time) = self.sound.paint(painter, &plane, monitor, &settings) {
            let x = plane.x(time);
            painter.vline(x, well.y_range(), (1.0, theme::DIM));
            let head = Rect::from_x_y_ranges(x..=x, well.y_range());
            widgets::describe(ui, head, Role::Image, &format!("Playhead at {:.0} %", 100.0 * time));
        }
        let points = outline(&settings.curve, well.width() / 3.0);
        let outside = outside_curves(&points, &plane, &settings);
        outside
            .iter()
            .for_each(|curve| shapes::line(painter, curve.iter().copied(), 1.8, theme::OUTSIDE));
        shapes::line(painter, points.into_iter().map(|point| plane.place(point)), 2.6, theme::GAIN);
        handles::show(ui, &plane, edits, status);

        let about_gain = "How far the main is turned down. The thick line is your curve. The thin one is what is heard, with the attack before it.";
        let mut entries = vec![
            ("Gain", theme::GAIN, about_gain),
            theme::KEY_LEGEND,
            theme::BEFORE_LEGEND,
            theme::AFTER_LEGEND,
        ];
        if !outside.is_empty() {
            entries.insert(1, theme::OUTSIDE_LEGEND);
        }
        let right = notices::show(ui, tag.with_max_x(well.right()), &settings, monitor);
        widgets::legend(ui, tag.left_center() + vec2(6.0, 0.0), right, &entries);
    }
}

/// The curve as it is played below the band and above it.
fn outside_curves(points: &[CurvePoint], plane: &Plane, settings: &Settings) -> Vec<Vec<Pos2>> {
    let length = settings.outside_length_percent / 100.0;
    let curve = |share: f32| {
        let played =
            points.iter().map(|point| CurvePoint::new(length * point.time, share * point.depth));
        played.chain([CurvePoint::new(length, 0.0)]).map(|point| plane.place(point)).collect()
    };
    settings.outside_shares().into_iter().filter(|&share| share > 0.0).map(curve).collect()
}

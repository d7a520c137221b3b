//! The curve, to be drawn on, with the sound behind it.

use egui::{Rect, Role, Ui, vec2};
use trundle_dsp::{Settings, Transport};

use super::plane::{Plane, outline};
use super::{handles, sound};
use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::scope::notices;
use crate::editor::status::Status;
use crate::editor::{shapes, theme, widgets};
use crate::view::View;

pub fn show(
    ui: &Ui,
    rect: Rect,
    view: &View,
    edits: &mut Edits,
    monitor: &Monitor,
    status: &mut Status,
) {
    let (settings, painter) = (edits.settings, ui.painter());
    painter.rect_filled(rect, 8.0, theme::PANEL);
    let (tag, room) = rect.shrink2(vec2(6.0, 0.0)).split_top_bottom_at_y(rect.top() + 24.0);
    let plane = Plane {
        well: Rect::from_min_max(room.min, room.max - vec2(26.0, 19.0)),
        steps: view.grid_steps,
    };
    plane.paint_grid(painter, settings.range_db, length_ms(&settings, &monitor.transport));

    if let Some(time) = sound::paint(painter, &plane, &monitor.history, settings.range_db) {
        let x = plane.x(time);
        painter.vline(x, plane.well.y_range(), (1.0, theme::ACCENT));
        let head = Rect::from_x_y_ranges(x..=x, plane.well.y_range());
        widgets::describe(ui, head, Role::Image, &format!("Playhead at {:.0} %", 100.0 * time));
    }
    let points = outline(&settings.curve, plane.well.width() / 3.0);
    shapes::line(painter, points.into_iter().map(|point| plane.place(point)), 2.6, theme::GAIN);
    handles::show(ui, &plane, edits, status);

    let entries = [
        ("Curve", theme::GAIN, "How far the main is to be down, from the trigger on."),
        (
            "Gain",
            theme::TEXT,
            "The gain that is heard: the curve, with the attack before it and its corners rounded.",
        ),
        ("Key", theme::LOWER, "The sidechain, after its gain and filters."),
        ("Main before", theme::BEFORE, "The track that Trundle is on, as it comes in."),
        ("After", theme::AFTER, "The same, as it goes out."),
    ];
    widgets::legend(ui, tag.left_center() + vec2(6.0, 0.0), tag.right(), &entries);
    notices::lateness(ui, tag.with_max_x(plane.well.right()), &settings);
    notices::missing_input(ui, plane.well, &settings, monitor);
}

fn length_ms(settings: &Settings, transport: &Transport) -> f32 {
    let quarter_ms = 60_000.0 / transport.tempo.unwrap_or(Transport::USUAL_TEMPO);
    match settings.sync {
        true => (quarter_ms * settings.length.quarters(transport.bar_length)) as f32,
        false => settings.time_ms,
    }
}

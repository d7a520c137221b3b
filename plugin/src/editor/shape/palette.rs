//! Ready curves: the factory's, and one that is fitted to the key.

use egui::{Align2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Error, Fit, Id, ShapeCurve};

use super::plane::outline;
use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::shapes;
use crate::editor::status::Status;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{self, Help};

const COLUMNS: usize = 2;

pub fn factory(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let room = theme::panel(ui.painter(), rect, "Curves");
    let rows = ShapeCurve::factory().count().div_ceil(COLUMNS);
    let size = room.size() / vec2(COLUMNS as f32, rows as f32);
    for (index, (name, curve)) in ShapeCurve::factory().enumerate() {
        let corner = room.min + size * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
        let tile = Rect::from_min_size(corner, size).shrink(2.0);
        let is_current = curve == edits.settings.curve;
        let response = ui.interact(tile, ui.scope_id().with(("curve", name)), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, is_current, format!("{name} curve"))
        });
        let fill = if response.hovered() { theme::RAISED } else { theme::WELL };
        let rim = if is_current || response.has_focus() { theme::ACCENT } else { fill };
        ui.painter().rect(tile, theme::ROUNDING, fill, Stroke::new(1.0, rim), StrokeKind::Inside);
        let (label, plot) = tile.shrink2(vec2(6.0, 7.0)).split_left_right_at_x(tile.left() + 44.0);
        let colour = if is_current { theme::TEXT } else { theme::DIM };
        theme::text(ui.painter(), label.left_center(), Align2::LEFT_CENTER, name, SMALL, colour);
        let places = outline(&curve, 24.0).into_iter().map(|point| pos2(point.time, point.depth));
        shapes::line(
            ui.painter(),
            places.map(|place| plot.lerp_inside(place.to_vec2())),
            1.5,
            theme::GAIN,
        );
        if response.help("A curve to start from. Undo brings yours back.").clicked() {
            edits.set_curve(curve);
        }
    }
}

pub fn fit_button(ui: &Ui, rect: Rect, monitor: &Monitor, edits: &mut Edits, status: &mut Status) {
    let response = widgets::button(ui, rect, "Fit to key", None);
    let help = "Draws the curve from the key's recent hits, so that the main returns as the typical one dies away.";
    if !response.help(help).clicked() {
        return;
    }
    match monitor.recording.fit(&edits.settings) {
        Ok(Fit { settings, hits, .. }) => {
            edits.change_to(&settings);
            let time = Id::Time.parameter().format(settings.time_ms);
            let hits = if hits == 1 { "the key's one whole hit".to_owned() } else { format!("the key's last {hits} hits") };
            let next = if settings.needs_sidechain() { "" } else { " It plays without the sidechain." };
            status.say(format!("The curve follows {hits}, and lasts for {time}.{next}"));
        }
        Err(Error::NoWholeHit) => status.alert("The key's only hit has not died away yet. Play on, and press again.".to_owned()),
        Err(_) => status.alert(
            "There has been no hit in the key. Send the kick to the sidechain, play with this window open, and press again.".to_owned(),
        ),
    }
}

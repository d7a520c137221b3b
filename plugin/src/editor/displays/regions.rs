//! What can be dragged on the spectrum: each region up and down, and the edges and the key's filters sideways.

use egui::{
    Align2, Color32, CursorIcon, PointerButton, Rect, Response, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};
use trundle_dsp::Id;

use super::spectrum::Plot;
use crate::editor::edits::Edits;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{Help, context_menu};

/// An edge's line can be taken hold of from this many pixels away.
const REACH: f32 = 5.0;

/// Later handles lie over earlier ones.
pub fn show(ui: &Ui, plot: &Plot, edits: &mut Edits) {
    let (well, settings) = (plot.well, edits.settings);
    let [from, to] = [settings.band_low_hz, settings.band_high_hz].map(|hz| plot.x(hz));
    let ([low, high], [below, above]) = ([from.min(to), from.max(to)], settings.outside_shares());
    for (id, across, share) in [
        (Id::DepthBelow, well.left()..=low, below),
        (Id::Range, low..=high, 1.0),
        (Id::DepthAbove, high..=well.right(), above),
    ] {
        if settings.uses(id) {
            region(ui, plot, id, Rect::from_x_y_ranges(across, well.y_range()), share, edits);
        }
    }
    for (id, name, y, colour) in [
        (Id::KeyHighpass, "Key HP", well.bottom() - 11.0, theme::KEY),
        (Id::KeyLowpass, "Key LP", well.bottom() - 11.0, theme::KEY),
        (Id::BandLow, "From", well.bottom() - 31.0, theme::GAIN),
        (Id::BandHigh, "To", well.bottom() - 31.0, theme::GAIN),
    ] {
        edge(ui, plot, (id, name), y, colour, edits);
    }
}

/// One that gets `share` of the range. Its depth is written over it.
fn region(ui: &Ui, plot: &Plot, id: Id, area: Rect, share: f32, edits: &mut Edits) {
    let (parameter, range_db) = (id.parameter(), edits.settings.range_db);
    let response =
        ui.interact(area, ui.scope_id().with(("region", id)), Sense::CLICK | Sense::DRAG);
    let value = edits.settings.get(id);
    response.widget_info(|| {
        WidgetInfo::slider(true, value.into(), format!("{} region", parameter.name))
    });
    context_menu(&response, id, edits);
    if response.double_clicked() {
        edits.reset(id);
    } else if response.dragged_by(PointerButton::Primary) {
        let deeper_db = response.drag_delta().y / (plot.cut_y(-1.0) - plot.cut_y(0.0));
        let per_db = if id == Id::Range { 1.0 } else { 100.0 / range_db.max(1.0) };
        edits.drag_to(id, value + per_db * deeper_db);
    }

    let is_hot = response.hovered() || response.dragged();
    let tint = 0.05 * share + if is_hot { 0.04 } else { 0.0 };
    ui.painter().rect_filled(area, 0.0, theme::GAIN.gamma_multiply(tint));
    if area.width() > 56.0 {
        let (depth_db, y) = (share * range_db, plot.cut_y(-share * range_db));
        let at = pos2(area.center().x, if y < area.top() + 24.0 { y + 11.0 } else { y - 10.0 });
        let colour = if is_hot { theme::TEXT } else { theme::GAIN };
        let words = format!("{:.1} dB", 0.0 - depth_db);
        ui.painter().rect_filled(
            Rect::from_center_size(at, vec2(52.0, 14.0)),
            7.0,
            theme::WELL.gamma_multiply(0.8),
        );
        theme::text(ui.painter(), at, Align2::CENTER_CENTER, words, SMALL, colour);
    }
    response
        .on_hover_cursor(CursorIcon::ResizeVertical)
        .help(&format!("Drag up or down. {}", parameter.help));
}

/// A frequency, with a tag at `y`.
fn edge(ui: &Ui, plot: &Plot, (id, name): (Id, &str), y: f32, colour: Color32, edits: &mut Edits) {
    let (well, parameter, hz) = (plot.well, id.parameter(), edits.settings.get(id));
    let (at, is_off) = (plot.x(hz), hz == id.default_value());
    let text = if is_off { name.to_owned() } else { format!("{name} {}", parameter.format(hz)) };
    let width = 14.0 + 5.6 * text.len() as f32;
    // A low edge has its tag on its left and a high edge on its right, so that the two never meet.
    let left = if matches!(id, Id::BandLow | Id::KeyHighpass) { at - width } else { at };
    let tag = Rect::from_min_size(
        pos2(left.clamp(well.left(), well.right() - width), y - 8.5),
        vec2(width, 17.0),
    );
    let line = Rect::from_x_y_ranges(at - REACH..=at + REACH, well.y_range());
    let [by_line, by_tag] = [("line", line), ("handle", tag)].map(|(part, area)| {
        ui.interact(area, ui.scope_id().with((part, id)), Sense::CLICK | Sense::DRAG)
    });
    for (part, response) in [("line", &by_line), ("handle", &by_tag)] {
        response.widget_info(|| {
            WidgetInfo::slider(true, hz.into(), format!("{} {part}", parameter.name))
        });
        drag_sideways(ui, response, plot, id, edits);
    }

    let response = by_tag | by_line;
    let is_hot = response.hovered() || response.dragged();
    let colour = if is_off && !is_hot { colour.gamma_multiply(0.6) } else { colour };
    if !is_off {
        ui.painter().vline(at, well.top()..=y, (if is_hot { 2.0 } else { 1.0 }, colour));
    }
    ui.painter().rect(tag, 8.0, theme::WELL, Stroke::new(1.0, colour), StrokeKind::Inside);
    theme::text(ui.painter(), tag.center(), Align2::CENTER_CENTER, text, SMALL, colour);
    response.on_hover_cursor(CursorIcon::ResizeHorizontal).help(parameter.help);
}

fn drag_sideways(ui: &Ui, response: &Response, plot: &Plot, id: Id, edits: &mut Edits) {
    context_menu(response, id, edits);
    let pointer =
        response.interact_pointer_pos().filter(|_| response.dragged_by(PointerButton::Primary));
    if response.double_clicked() {
        edits.reset(id);
    } else if let Some(pointer) = pointer {
        // The line keeps its distance from the pointer.
        let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let first_grip = origin.x - plot.x(edits.settings.get(id));
        let grip = ui.data_mut(|data| *data.get_temp_mut_or(response.id, first_grip));
        edits.drag_to(id, plot.hz(pointer.x - grip));
    } else {
        ui.data_mut(|data| data.remove::<f32>(response.id));
    }
}

//! Buttons, switches and menus.

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, FontId, Popup, Rect, Response, Role, Sense, Shape, Stroke, Ui, WidgetInfo, vec2,
};
use trundle_dsp::{Choice, Id, Kind};

use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, ROUNDING};

/// The plate that they all share.
fn plate(ui: &Ui, rect: Rect, name: &str, is_lit: bool) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(("plate", name)), Sense::click());
    let fill = if is_lit {
        theme::ACCENT
    } else if response.hovered() {
        theme::HOVERED
    } else {
        theme::RAISED
    };
    ui.painter().rect_filled(rect, ROUNDING, fill);
    if response.has_focus() {
        theme::focus_ring(ui.painter(), rect.expand(2.0));
    }
    response
}

fn lettered(ui: &Ui, rect: Rect, name: &str, caption: &str, is_lit: bool) -> Response {
    let response = plate(ui, rect, name, is_lit);
    theme::text(
        ui.painter(),
        rect.center(),
        Align2::CENTER_CENTER,
        caption,
        BODY,
        if is_lit { theme::WELL } else { theme::TEXT },
    );
    response
}

/// A push button, or a toggle if it has a state.
pub fn button(ui: &Ui, rect: Rect, name: &str, is_on: Option<bool>) -> Response {
    let response = lettered(ui, rect, name, name, is_on == Some(true));
    response.widget_info(|| match is_on {
        Some(is_on) => WidgetInfo::selected(Role::CheckBox, true, is_on, name),
        None => WidgetInfo::labeled(Role::Button, true, name),
    });
    response
}

/// A button that points left (-1) or right (1).
pub fn arrow(ui: &Ui, rect: Rect, name: &str, direction: f32) -> Response {
    let response = plate(ui, rect, name, false);
    let points = [vec2(-2.5, -5.0), vec2(2.5, 0.0), vec2(-2.5, 5.0)]
        .map(|offset| rect.center() + offset * vec2(direction, 1.0));
    ui.painter().add(Shape::line(points.into(), Stroke::new(1.5, theme::TEXT)));
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response.on_hover_text(name)
}

/// Shows a value, and opens something when it is clicked.
pub fn field(ui: &Ui, rect: Rect, name: &str, value: &str) -> Response {
    let response = plate(ui, rect, name, false);
    let mut job = LayoutJob::simple_singleline(
        value.to_owned(),
        FontId::proportional(BODY - 0.5),
        theme::TEXT,
    );
    job.wrap = TextWrapping::truncate_at_width(rect.width() - 22.0);
    let line = ui.painter().layout_job(job);
    ui.painter().galley(rect.left_center() + vec2(7.0, -line.size().y / 2.0), line, theme::TEXT);
    let points = [vec2(-13.0, -1.5), vec2(-9.5, 2.0), vec2(-6.0, -1.5)]
        .map(|offset| rect.right_center() + offset);
    ui.painter().add(Shape::line(points.into(), Stroke::new(1.3, theme::DIM)));
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    response
}

/// A parameter that is on or off.
pub fn switch(ui: &Ui, rect: Rect, id: Id, caption: &str, edits: &mut Edits) {
    let (parameter, is_on) = (id.parameter(), edits.settings.get(id) != 0.0);
    let response = lettered(ui, rect, parameter.name, caption, is_on);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, parameter.name));
    if response.on_hover_text(parameter.help).clicked() {
        edits.set(id, (!is_on).into());
    }
}

/// Each choice of a parameter, its value, and whether it is the current one.
fn choices(id: Id, edits: &Edits) -> Vec<(&'static Choice, f32, bool)> {
    let choices = if let Kind::Choice(choices) = id.parameter().kind { choices } else { &[] };
    choices
        .iter()
        .zip(0u8..)
        .map(|(choice, index)| (choice, index.into(), edits.settings.get(id) == f32::from(index)))
        .collect()
}

/// A choice, with all its values side by side.
pub fn segments(ui: &Ui, rect: Rect, id: Id, edits: &mut Edits) {
    let choices = choices(id, edits);
    let size = vec2(rect.width() / choices.len() as f32, rect.height());
    for (choice, value, is_current) in choices {
        let segment =
            Rect::from_min_size(rect.min + vec2(value * size.x, 0.0), size - vec2(2.0, 0.0));
        let response = lettered(ui, segment, choice.label, choice.label, is_current);
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, is_current, choice.label)
        });
        if response.on_hover_text(choice.help).clicked() {
            edits.set(id, value);
        }
    }
}

/// A choice, as a drop-down menu.
pub fn menu(ui: &Ui, rect: Rect, id: Id, edits: &mut Edits) {
    let parameter = id.parameter();
    let response = field(ui, rect, parameter.name, &parameter.format(edits.settings.get(id)))
        .on_hover_text(parameter.help);
    Popup::menu(&response)
        .width(rect.width())
        .accessible_name(format!("{} choices", parameter.name))
        .show(|ui| {
            for (choice, value, is_current) in choices(id, edits) {
                if ui
                    .selectable_label(is_current, choice.label)
                    .on_hover_text(choice.help)
                    .clicked()
                {
                    edits.set(id, value);
                    ui.close();
                }
            }
        });
}

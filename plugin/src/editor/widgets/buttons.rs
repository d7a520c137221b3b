//! Buttons, switches and menus.

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, FontId, Popup, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2,
};
use trundle_dsp::{Id, Kind};

use super::{Help, context_menu};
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

pub fn spectrum_button(ui: &Ui, rect: Rect, is_on: &mut bool) {
    let help = "Show the spectrum, with the band and the key's filters.";
    *is_on ^= button(ui, rect, "Spectrum", Some(*is_on)).help(help).clicked();
}

/// One of several, side by side.
pub fn radio(ui: &Ui, rect: Rect, name: &str, is_current: bool) -> Response {
    let response = lettered(ui, rect, name, name, is_current);
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_current, name));
    response
}

/// The title of a page. A dot says that something on it `is_changed`.
pub fn tab(ui: &Ui, rect: Rect, name: &str, is_open: bool, is_changed: bool) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(("tab", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
    if is_open {
        ui.painter().rect_filled(rect, ROUNDING, theme::RAISED);
    }
    let colour = if is_open || response.hovered() { theme::TEXT } else { theme::DIM };
    let text =
        theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, name, BODY - 0.5, colour);
    if is_changed {
        ui.painter().circle_filled(text.right_top() + vec2(5.0, 4.0), 2.5, theme::ACCENT);
    }
    if response.has_focus() {
        theme::focus_ring(ui.painter(), rect);
    }
    response
}

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Left,
    Right,
    Undo,
    Redo,
}

pub fn icon(ui: &Ui, rect: Rect, name: &str, icon: Icon, is_enabled: bool) -> Response {
    let response = plate(ui, rect, name, false);
    let mirror = vec2(if matches!(icon, Icon::Left | Icon::Undo) { -1.0 } else { 1.0 }, 1.0);
    let draw = |points: Vec<Vec2>| {
        let points = points.into_iter().map(|offset| rect.center() + offset * mirror).collect();
        ui.painter().add(Shape::line(
            points,
            Stroke::new(1.5, if is_enabled { theme::TEXT } else { theme::WAVE }),
        ));
    };
    if matches!(icon, Icon::Left | Icon::Right) {
        draw(vec![vec2(-2.5, -5.0), vec2(2.5, 0.0), vec2(-2.5, 5.0)]);
    } else {
        let bend = (0..=8u8).map(|step| {
            vec2(-2.0, 1.5)
                + 4.5 * Vec2::angled(std::f32::consts::PI * (0.5 + f32::from(step) / 8.0))
        });
        draw([vec2(2.0, 6.0)].into_iter().chain(bend).chain([vec2(6.0, -3.0)]).collect());
        draw(vec![vec2(2.5, -6.5), vec2(6.0, -3.0), vec2(2.5, 0.5)]);
    }
    response.widget_info(|| WidgetInfo::labeled(Role::Button, is_enabled, name));
    response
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
    context_menu(&response, id, edits);
    if response.help(parameter.help).clicked() {
        edits.set(id, (!is_on).into());
    }
}

/// A drop-down menu of items: each a label, whether it is the current one, and help. Returns the one
/// that has been picked.
pub fn pick(
    ui: &Ui,
    rect: Rect,
    name: &str,
    help: &str,
    items: &[(impl AsRef<str>, bool, &str)],
) -> Option<usize> {
    drop_down(ui, rect, name, help, items).1
}

fn drop_down(
    ui: &Ui,
    rect: Rect,
    name: &str,
    help: &str,
    items: &[(impl AsRef<str>, bool, &str)],
) -> (Response, Option<usize>) {
    let current = items.iter().find(|item| item.1).map_or("", |item| item.0.as_ref());
    let response = field(ui, rect, name, current).help(help);
    let mut picked = None;
    Popup::menu(&response).width(rect.width()).accessible_name(format!("{name} choices")).show(
        |ui| {
            for (index, (label, is_current, help)) in items.iter().enumerate() {
                if ui.selectable_label(*is_current, label.as_ref()).help(help).clicked() {
                    picked = Some(index);
                    ui.close();
                }
            }
        },
    );
    (response, picked)
}

/// A parameter that is a choice.
pub fn menu(ui: &Ui, rect: Rect, id: Id, edits: &mut Edits) {
    let (parameter, current) = (id.parameter(), edits.settings.get(id) as usize);
    let choices = if let Kind::Choice(choices) = parameter.kind { choices } else { &[] };
    let items: Vec<_> = choices
        .iter()
        .enumerate()
        .map(|(index, choice)| (choice.label, index == current, choice.help))
        .collect();
    let (response, picked) = drop_down(ui, rect, parameter.name, parameter.help, &items);
    context_menu(&response, id, edits);
    if let Some(index) = picked {
        edits.set(id, index as f32);
    }
}

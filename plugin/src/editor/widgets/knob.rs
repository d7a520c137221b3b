//! A knob, with its name above and its value below.

use std::f32::consts::PI;

use egui::accesskit::{Action, ActionData};
use egui::{
    Align2, Color32, CursorIcon, EventFilter, Key, Painter, PointerButton, Pos2, Rect, Response,
    Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};
use trundle_dsp::{Id, Kind};

use super::entry::type_value;
use super::{Help, context};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, SMALL};

/// The height of the name and the value together. The dial has the rest of its cell.
const TEXT_HEIGHT: f32 = 46.0;
/// Pixels of drag for the whole range.
const TRAVEL: f32 = 220.0;
/// What Shift divides a drag or a step by.
const FINE: f32 = 10.0;
/// An arrow key's share of the range.
const STEP: f32 = 0.01;
/// A smaller share of the range is too short to draw.
const LEAST_ARC: f32 = 0.004;

/// A value past which a knob has no effect just now, and why.
pub struct Limit {
    /// `None` if it has no effect at all.
    pub value: Option<f32>,
    pub help: String,
}

pub fn knob(
    ui: &mut Ui,
    cell: Rect,
    id: Id,
    caption: &str,
    limit: Option<Limit>,
    edits: &mut Edits,
) {
    let parameter = id.parameter();
    let (centre, radius) = (
        cell.center() - vec2(0.0, 0.5),
        (cell.height() - TEXT_HEIGHT).min(cell.width() - 18.0) / 2.0,
    );
    // A large knob has larger type.
    let growth = (radius / 14.0 - 1.7).max(-0.2);
    let dial = Rect::from_center_size(centre, vec2(2.0 * radius + 8.0, 2.0 * radius + 4.0));
    let readout = Rect::from_center_size(
        pos2(centre.x, cell.bottom() - 9.0),
        vec2(cell.width().min(84.0), 18.0),
    );
    let response = ui.interact(dial, ui.scope_id().with(id), Sense::click_and_drag());
    let (value, text) = (edits.settings.get(id), parameter.format(edits.settings.get(id)));
    response.widget_info(|| WidgetInfo::slider(true, value.into(), parameter.name));
    turn(ui, &response, id, edits);

    theme::text(
        ui.painter(),
        cell.center_top(),
        Align2::CENTER_TOP,
        caption,
        SMALL + 1.0 + growth,
        theme::DIM,
    );
    let control = edits.params.store.control(id);
    // The arc grows from the value at which the control does nothing, where there is one.
    let rest = match (id, parameter.kind) {
        (Id::KeyGain | Id::OutputGain | Id::Offset, _)
        | (_, Kind::Number { unit: trundle_dsp::Unit::Hz(_), .. }) => {
            control.position_of(id.default_value())
        }
        _ => 0.0,
    };
    let limit_position =
        limit.as_ref().map(|limit| limit.value.map(|value| control.position_of(value)));
    paint_dial(
        ui.painter(),
        centre,
        radius,
        rest,
        limit_position,
        control.position_of(value),
        response.hovered() || response.dragged(),
    );
    if let Some(limit) = &limit {
        let past = limit.value.map(|value| format!(" past {}", parameter.format(value)));
        let words = format!("No effect{}", past.unwrap_or_default());
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(words));
    }
    // Where the host's modulation has taken it.
    let heard = control.position_of(edits.params.store.heard(id));
    if (heard - edits.position(id)).abs() > LEAST_ARC {
        ui.painter().circle_filled(on_dial(centre, radius, heard), 3.0, theme::TEXT);
    }
    if response.has_focus() {
        theme::focus_ring(ui.painter(), dial);
    }

    let entry = response.id.with("entry");
    if let Some(typed) = ui.data(|data| data.get_temp::<String>(entry)) {
        return type_value(ui, readout, entry, typed, &response, id, edits);
    }
    let label = ui
        .interact(readout, response.id.with("readout"), Sense::CLICK)
        .on_hover_cursor(CursorIcon::Text);
    label.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, format!("{}: {text}", parameter.name))
    });
    theme::text(
        ui.painter(),
        readout.center(),
        Align2::CENTER_CENTER,
        &text,
        BODY + 2.0 * growth,
        if limit_position == Some(None) { theme::WAVE } else { theme::TEXT },
    );
    let is_asked_to_type =
        context::show(&response, id, true, edits) | context::show(&label, id, true, edits);
    let is_entered = response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if label.clicked() || is_entered || is_asked_to_type {
        ui.data_mut(|data| data.insert_temp(entry, text));
        ui.data_mut(|data| data.insert_temp(entry, true));
        ui.data_mut(|data| data.insert_temp(entry.with("from the dial"), is_entered));
    }
    let help = limit.as_ref().map_or(parameter.help, |limit| &limit.help);
    response.on_hover_cursor(CursorIcon::ResizeVertical).help(help);
}

/// Steps up, less steps down, from the arrow keys and from assistive technology.
pub fn arrow_steps(ui: &Ui, response: &Response) -> f32 {
    if response.has_focus() {
        let arrows = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    }
    let has_focus = response.has_focus();
    ui.input(|input| {
        let count = |keys: [Key; 2], action: Action| {
            let presses =
                if has_focus { input.num_presses(keys[0]) + input.num_presses(keys[1]) } else { 0 };
            (presses + input.num_accesskit_action_requests(response.id, action)) as f32
        };
        count([Key::ArrowUp, Key::ArrowRight], Action::Increment)
            - count([Key::ArrowDown, Key::ArrowLeft], Action::Decrement)
    })
}

fn turn(ui: &Ui, response: &Response, id: Id, edits: &mut Edits) {
    let scale = if ui.input(|input| input.modifiers.shift) { 1.0 / FINE } else { 1.0 };
    let is_pressed = |key: Key| response.has_focus() && ui.input(|input| input.key_pressed(key));
    let wheel = if response.hovered() {
        ui.input(|input| input.smooth_scroll_delta())
    } else {
        egui::Vec2::ZERO
    };
    let steps = arrow_steps(ui, response);
    let dictated = ui.input(|input| {
        input.accesskit_action_requests(response.id, Action::SetValue).find_map(|request| {
            match request.data {
                Some(ActionData::NumericValue(value)) => Some(value as f32),
                _ => None,
            }
        })
    });
    if response.double_clicked() || is_pressed(Key::Delete) || is_pressed(Key::Backspace) {
        edits.reset(id);
    } else if response.dragged_by(PointerButton::Primary) {
        // It does not take the keyboard, or Home and Enter would no longer work the transport.
        let delta = response.drag_delta();
        edits.drag(id, |position| position + scale * (delta.x - delta.y) / TRAVEL);
    } else if wheel != egui::Vec2::ZERO {
        // With Shift held, the wheel arrives as sideways scrolling.
        edits.drag(id, |position| position + scale * (wheel.x + wheel.y) / (6.0 * TRAVEL));
        edits.nudge();
    } else if let Some(value) = dictated.filter(|value| value.is_finite()) {
        edits.set(id, value);
    } else if is_pressed(Key::Home) || is_pressed(Key::End) {
        edits.set_position(id, is_pressed(Key::End).into());
    } else if steps != 0.0 {
        let step = match id.parameter().kind {
            Kind::Number { .. } => scale * STEP,
            _ => 1.0 / edits.params.store.control(id).steps(),
        };
        edits.set_position(id, edits.position(id) + steps * step);
        edits.nudge();
    }
}

fn on_dial(centre: Pos2, radius: f32, position: f32) -> Pos2 {
    centre + radius * egui::Vec2::angled(PI * (0.75 + 1.5 * position))
}

fn arc(centre: Pos2, radius: f32, [from, to]: [f32; 2], colour: Color32) -> Shape {
    let point = |step: u8| on_dial(centre, radius, from + (to - from) * f32::from(step) / 40.0);
    Shape::line((0..=40).map(point).collect(), Stroke::new(3.0, colour))
}

/// Past a `limit` the arc is grey, and it has a mark there unless that is everywhere.
fn paint_dial(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    rest: f32,
    limit: Option<Option<f32>>,
    position: f32,
    is_hot: bool,
) {
    let at = |position: f32, radius: f32| on_dial(centre, radius, position);
    painter.add(arc(centre, radius, [0.0, 1.0], theme::WELL));
    let lit = position.min(limit.map_or(1.0, |limit| limit.unwrap_or(0.0)));
    for (ends, colour) in [([rest, lit], theme::ACCENT), ([lit, position], theme::WAVE)] {
        if (ends[1] - ends[0]).abs() > LEAST_ARC {
            painter.add(arc(centre, radius, ends, colour));
        }
    }
    if let Some(Some(limit)) = limit {
        let ends = [at(limit, radius - 3.0), at(limit, radius + 6.0)];
        painter.line_segment(ends, Stroke::new(2.0, theme::GAIN));
    }
    painter.circle_filled(centre + vec2(0.0, 1.5), radius - 4.5, theme::BACKGROUND);
    painter.circle(
        centre,
        radius - 5.5,
        if is_hot { theme::HOVERED } else { theme::RAISED },
        Stroke::new(1.0, theme::HOVERED),
    );
    painter.line_segment(
        [at(position, 0.3 * radius), at(position, radius - 7.0)],
        Stroke::new(2.0, theme::TEXT),
    );
}

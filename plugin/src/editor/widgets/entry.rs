//! Typing a knob's value.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Key, Rect, Response, TextEdit, Ui};
use trundle_dsp::{Id, Kind, Transport, Unit};

use super::Help;
use crate::editor::edits::Edits;
use crate::editor::theme;

/// Gives a text box the keyboard, so that typing replaces its `text`.
pub fn select_all(ui: &Ui, entry: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), entry).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(0),
        CCursor::new(text.chars().count()),
    )));
    state.store(ui.ctx(), entry);
    ui.memory_mut(|memory| memory.request_focus(entry));
}

/// A note value in quarter notes: "1/8", dotted as "1/8." or "1/8d", a triplet as "1/8t", "2 beats"
/// or "1 bar".
fn quarter_notes(text: &str, transport: &Transport) -> Option<f32> {
    let text = text.to_lowercase().replace(char::is_whitespace, "").replace(',', ".");
    let number = |text: &str| match text.split_once('/') {
        Some((over, under)) => Some(over.parse::<f32>().ok()? / under.parse::<f32>().ok()?),
        None => text.parse().ok(),
    };
    let counted = |unit: &str, length: f32| {
        Some(length * number(text.trim_end_matches('s').strip_suffix(unit)?)?)
    };
    let note = || {
        let endings = [(".", 1.5), ("d", 1.5), ("t", 2.0 / 3.0), ("", 1.0)];
        let (fraction, factor) = endings
            .into_iter()
            .find_map(|(ending, factor)| Some((text.strip_suffix(ending)?, factor)))?;
        Some(4.0 * factor * number(fraction).filter(|_| fraction.contains('/'))?)
    };
    let length = counted("bar", transport.bar_length as f32)
        .or_else(|| counted("beat", transport.beat_length as f32))
        .or_else(note);
    length.filter(|length| length.is_finite() && *length >= 0.0)
}

/// The value that `text` stands for, or else what to tell the user.
fn read(text: &str, id: Id, transport: &Transport) -> Result<f32, String> {
    let parameter = id.parameter();
    let is_time = matches!(parameter.kind, Kind::Number { unit: Unit::Ms, .. });
    match (quarter_notes(text, transport).filter(|_| is_time), transport.tempo) {
        (Some(length), Some(tempo)) => Ok(60_000.0 * length / tempo as f32),
        (Some(_), None) => Err("The host gives no tempo, so type the time in ms.".to_owned()),
        (None, _) => parameter
            .parse_clamped(text)
            .ok_or_else(|| format!("{} takes {}.", parameter.name, parameter.expected())),
    }
}

/// The text box. Enter or leaving it takes the value, and Escape or nonsense changes nothing.
pub fn type_value(
    ui: &mut Ui,
    rect: Rect,
    entry: egui::Id,
    mut typed: String,
    dial: &Response,
    id: Id,
    edits: &mut Edits,
) {
    let parameter = id.parameter();
    let is_new = ui.data_mut(|data| data.remove_temp::<bool>(entry)).is_some();
    if is_new {
        select_all(ui, entry, &typed);
    }
    let colour =
        if read(&typed, id, &edits.transport).is_ok() { theme::TEXT } else { theme::ALERT };
    let input = ui.place(
        rect,
        TextEdit::singleline(&mut typed)
            .id(entry)
            .align(Align2::CENTER_CENTER)
            .text_color(colour)
            .margin(1.0),
    );
    ui.ctx()
        .accesskit_node_builder(entry, |node| node.set_label(format!("{} value", parameter.name)));
    let value = read(&typed, id, &edits.transport);
    if is_new || input.has_focus() {
        input.help(match (&value, parameter.kind) {
            (Err(fault), _) => fault,
            (_, Kind::Number { unit: Unit::Ms, .. }) => {
                "Type a time, or a note value at the host's tempo: 1/8, 1/8. dotted, 1/8t or 1 bar."
            }
            _ => parameter.help,
        });
        ui.data_mut(|data| data.insert_temp(entry, typed));
        return;
    }
    ui.data_mut(|data| data.remove::<String>(entry));
    let [is_entered, is_cancelled] =
        [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    // The text that was shown is rounded, so taking it back unchanged would move the knob.
    let is_changed = typed != parameter.format(edits.settings.get(id));
    if let Some(value) = value.ok().filter(|_| is_changed && !is_cancelled) {
        edits.set(id, value);
    }
    // Someone who came with the mouse expects Home and Enter to work the transport again.
    let is_from_dial =
        ui.data_mut(|data| data.remove_temp(entry.with("from the dial"))) == Some(true);
    if is_from_dial && (is_entered || is_cancelled) {
        dial.request_focus();
    }
}

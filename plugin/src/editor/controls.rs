//! The few controls that a mode needs first.

use egui::{Rect, Ui, vec2};
use trundle_dsp::{Effect, Id, Listen, Settings};

use super::auto;
use super::edits::Edits;
use super::listening::Monitor;
use super::shape::palette;
use super::status::Status;
use super::theme;
use super::widgets::{self, Help};

pub const HEIGHT: f32 = 138.0;

pub fn large(settings: &Settings) -> [Id; 3] {
    let how_much = if settings.auto { Id::Tail } else { Id::Threshold };
    match settings.effect() {
        Effect::Unmask => [how_much, Id::Range, Id::Focus],
        Effect::Follow if settings.loudness => [Id::OverKey, Id::Amount, Id::MaxBoost],
        Effect::Flatten if settings.loudness => [Id::TargetLufs, Id::Amount, Id::MaxBoost],
        Effect::Follow => [Id::Amount, Id::Speed, Id::MaxBoost],
        Effect::Flatten => [Id::Target, Id::Amount, Id::Speed],
        Effect::Shape => [if settings.sync { Id::Length } else { Id::Time }, Id::Range, Id::Attack],
        _ => [how_much, Id::Range, Id::Release],
    }
}

/// The large knobs, the mode's button, and the buttons for setting them by ear.
pub fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits, monitor: &Monitor, status: &mut Status) {
    let found = monitor.found;
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let (mut knobs, buttons) =
        rect.shrink2(vec2(6.0, 10.0)).split_left_right_at_x(rect.right() - 92.0);
    let width = knobs.width() / 3.0;
    for id in large(&edits.settings) {
        let cell;
        (cell, knobs) = knobs.split_left_right_at_x(knobs.left() + width);
        let limit = if id == Id::Range { auto::range_limit(&edits.settings, found) } else { None };
        widgets::knob(ui, cell, id, id.parameter().name, limit, edits);
    }

    let place = |down: f32, height: f32| {
        Rect::from_center_size(buttons.center() + vec2(-2.0, down), vec2(78.0, height))
    };
    if let Some(kept) = found.filter(|_| edits.settings.uses(Id::Auto) && edits.settings.auto) {
        auto::button(ui, place(-42.0, 26.0), found, edits, status);
        auto::keep_button(ui, place(-14.0, 26.0), &kept, edits, status);
    } else if edits.settings.uses(Id::Auto) {
        auto::button(ui, place(-33.0, 44.0), found, edits, status);
    } else if edits.settings.effect() == Effect::Shape {
        palette::fit_button(ui, place(-33.0, 44.0), monitor, edits, status);
    } else {
        loudness_button(ui, place(-33.0, 44.0), edits, status);
    }
    for (down, name, listen, help) in [
        (14.0, "Hear key", Listen::Key, "Hear the key as the detector does."),
        (42.0, "Hear delta", Listen::Delta, "Hear only what is taken away."),
    ] {
        let is_on = edits.settings.listen == listen;
        if (is_on || listen == Listen::Delta || edits.settings.uses(Id::KeyInput))
            && widgets::button(ui, place(down, 26.0), name, Some(is_on)).help(help).clicked()
        {
            edits.set(Id::Listen, f32::from(if is_on { Listen::Processed } else { listen } as u8));
        }
    }
}

/// Turning it on also turns Limit on, since a loudness leaves the peaks free.
fn loudness_button(ui: &Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
    let is_on = edits.settings.loudness;
    let response = widgets::button(ui, rect, "Loudness", Some(is_on));
    widgets::context_menu(&response, Id::Loudness, edits);
    if response.help(Id::Loudness.parameter().help).clicked() {
        edits.set(Id::Loudness, (!is_on).into());
        if !is_on && !edits.settings.limit {
            edits.set(Id::Limit, 1.0);
            status.say("Loudness is on, and so is Limit, to hold the peaks.".to_owned());
        }
    }
}

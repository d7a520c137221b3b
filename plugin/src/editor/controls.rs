//! The two rows of panels, with only the controls that the mode uses.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, RectAlign, Sense, Ui, pos2, vec2};
use trundle_dsp::{Id, Kind, Mode};

use super::edits::Edits;
use super::theme::{self, FIELD_HEIGHT, GAP};
use super::widgets;

pub const ROW_HEIGHT: f32 = 112.0;
/// A menu's width, against a knob's.
const MENU_WIDTH: f32 = 1.35;
/// What a panel adds to its controls' width.
const PADDING: f32 = 12.0;

type Panel = (&'static str, &'static [Id]);
const OUTPUT: Panel = ("Output", &[Id::Mix, Id::OutputGain, Id::Listen]);
const KEY: Panel = (
    "Key",
    &[Id::KeyInput, Id::KeySource, Id::KeyFrontier, Id::KeyGain, Id::KeyHighpass, Id::KeyLowpass],
);
const STEREO: Panel = ("Stereo", &[Id::Link, Id::Channels]);
const MIDI: Panel = ("MIDI", &[Id::Midi]);
const MIDI_SETUP: [Id; 4] = [Id::MidiChannel, Id::MidiController, Id::MidiMin, Id::MidiMax];

fn rows(mode: Mode) -> &'static [&'static [Panel]] {
    const DUCK: Panel = (
        "Duck",
        &[Id::Threshold, Id::Ratio, Id::Knee, Id::Range, Id::Attack, Id::Hold, Id::Release],
    );
    match mode {
        Mode::Duck => {
            &[&[DUCK, ("Band", &[Id::BandLow, Id::BandHigh]), OUTPUT], &[KEY, STEREO, MIDI]]
        }
        Mode::Follow => &[
            &[("Follow", &[Id::Amount, Id::MaxBoost, Id::Speed, Id::Floor]), STEREO, OUTPUT],
            &[KEY, MIDI],
        ],
        Mode::Flatten => &[&[
            ("Flatten", &[Id::Target, Id::Amount, Id::MaxBoost, Id::Speed, Id::Floor]),
            STEREO,
            OUTPUT,
            MIDI,
        ]],
    }
}

pub fn height(mode: Mode) -> f32 {
    rows(mode).len() as f32 * (ROW_HEIGHT + GAP) - GAP
}

fn width(id: &Id) -> f32 {
    if matches!(id.parameter().kind, Kind::Number { .. }) { 1.0 } else { MENU_WIDTH }
}

/// The control's name, without what its panel's title already says.
fn caption(id: Id, title: &str) -> String {
    let name = id.parameter().name;
    let short =
        name.strip_prefix(title).map(str::trim).filter(|rest| !rest.is_empty()).unwrap_or(name);
    short[..1].to_uppercase() + &short[1..]
}

pub fn show(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    for (row, panels) in rows(edits.settings.mode).iter().enumerate() {
        let units = |ids: &[Id]| ids.iter().map(width).sum::<f32>();
        let room = rect.width() + GAP - panels.len() as f32 * (PADDING + GAP);
        let unit = room / panels.iter().map(|panel| units(panel.1)).sum::<f32>();
        let mut corner = rect.min + vec2(0.0, row as f32 * (ROW_HEIGHT + GAP));
        for &(title, ids) in *panels {
            let outline =
                Rect::from_min_size(corner, vec2(unit * units(ids) + PADDING, ROW_HEIGHT));
            let mut rest = theme::panel(ui.painter(), outline, title);
            for &id in ids {
                let cell;
                (cell, rest) = rest.split_left_right_at_x(rest.left() + unit * width(&id));
                control(ui, cell, id, &caption(id, title), edits);
            }
            corner.x = outline.right() + GAP;
        }
    }
}

fn control(ui: &mut Ui, cell: Rect, id: Id, caption: &str, edits: &mut Edits) {
    let field = |y: f32| {
        Rect::from_center_size(
            pos2(cell.center().x, cell.top() + y),
            vec2((cell.width() - 8.0).min(130.0), FIELD_HEIGHT),
        )
    };
    match id.parameter().kind {
        Kind::Number { .. } | Kind::Integer(..) => widgets::knob(ui, cell, id, caption, edits),
        Kind::Choice(_) => {
            theme::text(
                ui.painter(),
                cell.center_top(),
                Align2::CENTER_TOP,
                caption,
                theme::SMALL + 1.0,
                theme::DIM,
            );
            widgets::menu(ui, field(41.0), id, edits);
        }
        Kind::Switch => {
            widgets::switch(ui, field(22.0), id, "Send CC", edits);
            midi_setup(ui, field(54.0), edits);
        }
    }
}

fn midi_setup(ui: &mut Ui, rect: Rect, edits: &mut Edits) {
    let summary =
        format!("{} / CC {}", edits.settings.midi_channel, edits.settings.midi_controller);
    let response = widgets::field(ui, rect, "MIDI setup", &summary)
        .on_hover_text("Channel, controller, range and direction.");
    let popup = Popup::from_toggle_button_response(&response)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.align(RectAlign::TOP_END).gap(4.0).accessible_name("MIDI output").show(|ui| {
        let (mut rest, _) = ui.allocate_exact_size(vec2(360.0, 84.0), Sense::hover());
        for id in MIDI_SETUP {
            let cell;
            (cell, rest) = rest.split_left_right_at_x(rest.left() + 70.0);
            control(ui, cell, id, &caption(id, MIDI.0), edits);
        }
        widgets::switch(
            ui,
            Rect::from_center_size(rest.center(), vec2(66.0, FIELD_HEIGHT)),
            Id::MidiInvert,
            "Invert",
            edits,
        );
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mode_shows_exactly_the_controls_that_it_uses() {
        let elsewhere = [Id::Mode, Id::Unmask, Id::Bypass, Id::Lookahead, Id::MidiInvert];
        for &mode in Mode::ALL {
            let shown: Vec<Id> = rows(mode)
                .iter()
                .flat_map(|row| row.iter())
                .flat_map(|panel| panel.1)
                .chain(&MIDI_SETUP)
                .chain(&elsewhere)
                .copied()
                .collect();
            for id in Id::ALL {
                assert_eq!(shown.contains(id), id.applies_to(mode), "{id:?} in {mode:?}");
            }
        }
    }
}

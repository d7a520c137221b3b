//! The controls: the few that a mode needs first are large, and the rest are on pages beside them.

use egui::{Align2, Rect, Ui, pos2, vec2};
use trundle_dsp::{Effect, Id, Kind, Listen, Settings};

use super::auto;
use super::edits::Edits;
use super::files::Files;
use super::listening::Monitor;
use super::shape::palette;
use super::status::Status;
use super::theme::{self, FIELD_HEIGHT, GAP};
use super::widgets::{self, Help};
use crate::view::View;

pub const HEIGHT: f32 = 138.0;
/// A menu's width, against a knob's.
const MENU_WIDTH: f32 = 1.3;
const WIDEST_KNOB: f32 = 104.0;

const PAGES: [(&str, &[Id]); 8] = [
    ("Trigger", &[Id::Sync, Id::Length, Id::Offset, Id::AnyNote, Id::Note, Id::Sensitivity]),
    (
        "Response",
        &[
            Id::VoiceOnly,
            Id::Ratio,
            Id::Knee,
            Id::Attack,
            Id::Hold,
            Id::Release,
            Id::MaxBoost,
            Id::Floor,
        ],
    ),
    ("Band", &[Id::BandLow, Id::BandHigh]),
    (
        "Key",
        &[
            Id::KeyInput,
            Id::KeySource,
            Id::KeyFrontier,
            Id::KeyGain,
            Id::KeyHighpass,
            Id::KeyLowpass,
        ],
    ),
    ("Stereo", &[Id::Link, Id::Channels]),
    ("Output", &[Id::Mix, Id::OutputGain, Id::Limit, Id::Ceiling, Id::Listen]),
    ("Envelope", &[Id::Scale, Id::Rise, Id::Fall]),
    (
        "MIDI",
        &[Id::Midi, Id::MidiChannel, Id::MidiController, Id::MidiMin, Id::MidiMax, Id::MidiInvert],
    ),
];
const FILES: &str = "Files";

fn large(settings: &Settings) -> [Id; 3] {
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

/// The pages that the mode has controls for.
fn small(settings: &Settings) -> Vec<(&'static str, Vec<Id>)> {
    let is_shown = |id: &Id| settings.uses(*id) && !large(settings).contains(id);
    let pages = PAGES
        .iter()
        .map(|(title, ids)| (*title, ids.iter().copied().filter(is_shown).collect::<Vec<Id>>()));
    pages.filter(|(_, ids)| !ids.is_empty()).collect()
}

fn border(rect: Rect) -> f32 {
    rect.left() + (0.42 * rect.width()).min(620.0)
}

/// The large knobs, the mode's button, and the buttons for setting them by ear.
pub fn first(ui: &mut Ui, rect: Rect, edits: &mut Edits, monitor: &Monitor, status: &mut Status) {
    let found = monitor.found;
    let rect = rect.with_max_x(border(rect));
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
            status.say(
                "Loudness is on, and so is Limit, on the Output page, to hold the peaks."
                    .to_owned(),
            );
        }
    }
}

pub fn pages(
    ui: &mut Ui,
    rect: Rect,
    view: &mut View,
    edits: &mut Edits,
    files: Option<&mut Files>,
) {
    let rect = rect.with_min_x(border(rect) + GAP);
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let mut pages = small(&edits.settings);
    pages.extend(files.is_some().then_some((FILES, Vec::new())));
    let open = pages.iter().position(|page| page.0 == view.page).unwrap_or(0);
    // Each tab has the room that its title needs, and an even share of the rest.
    let needs = |title: &str| 7.0 * title.len() as f32;
    let spare = (rect.width() - 12.0 - pages.iter().map(|page| needs(page.0)).sum::<f32>())
        / pages.len() as f32;
    let mut corner = rect.min + vec2(6.0, 6.0);
    for (index, (title, ids)) in pages.iter().enumerate() {
        let tab = Rect::from_min_size(corner, vec2(needs(title) + spare.min(30.0), 22.0));
        corner = tab.right_top();
        let is_changed =
            ids.iter().any(|&id| edits.settings.get(id) != edits.settings.defaults().get(id));
        let response = widgets::tab(ui, tab, title, index == open, is_changed);
        if response
            .help(if is_changed { "A control on this page is away from its default." } else { "" })
            .clicked()
        {
            view.page = (*title).to_owned();
            // The band's handles are on the spectrum.
            *view.shows_spectrum_in(edits.settings.effect()) |= ids.contains(&Id::BandLow);
        }
    }

    let ((title, ids), mut rest) =
        (&pages[open], Rect::from_min_max(rect.min + vec2(6.0, 40.0), rect.max - vec2(6.0, 10.0)));
    if let Some(files) = files.filter(|_| *title == FILES) {
        return files.show(ui, rest);
    }
    let width =
        |id: &Id| if matches!(id.parameter().kind, Kind::Choice(_)) { MENU_WIDTH } else { 1.0 };
    let unit = (rest.width() / ids.iter().map(width).sum::<f32>()).min(WIDEST_KNOB);
    for id in ids {
        let cell;
        (cell, rest) = rest.split_left_right_at_x(rest.left() + unit * width(id));
        control(ui, cell, *id, &caption(*id, title), edits);
    }
}

/// The control's name, without what its page's title already says.
fn caption(id: Id, title: &str) -> String {
    let name = id.parameter().name;
    let short =
        name.strip_prefix(title).map(str::trim).filter(|rest| !rest.is_empty()).unwrap_or(name);
    short[..1].to_uppercase() + &short[1..]
}

fn control(ui: &mut Ui, cell: Rect, id: Id, caption: &str, edits: &mut Edits) {
    let field = Rect::from_center_size(
        pos2(cell.center().x, cell.center().y - 1.0),
        vec2((cell.width() - 6.0).min(116.0), FIELD_HEIGHT),
    );
    match id.parameter().kind {
        Kind::Number { .. } | Kind::Integer(..) => {
            widgets::knob(ui, cell, id, caption, None, edits)
        }
        Kind::Choice(_) => {
            theme::text(
                ui.painter(),
                cell.center_top(),
                Align2::CENTER_TOP,
                caption,
                theme::SMALL + 1.0,
                theme::DIM,
            );
            widgets::menu(ui, field, id, edits);
        }
        Kind::Switch => {
            widgets::switch(ui, field, id, if id == Id::Midi { "Send CC" } else { caption }, edits)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mode_shows_exactly_the_controls_that_it_uses_and_each_once() {
        let elsewhere =
            [Id::Mode, Id::Unmask, Id::Trigger, Id::Loudness, Id::Auto, Id::Bypass, Id::Lookahead];
        for (&effect, auto) in Effect::ALL.iter().flat_map(|effect| [(effect, 0.0), (effect, 1.0)])
        {
            let switches = [Id::Auto, Id::Loudness, Id::Limit].map(|id| (id, auto));
            let mut settings = Settings::default().with(&switches);
            settings.switch_to(effect);
            let shown: Vec<Id> = small(&settings)
                .into_iter()
                .flat_map(|page| page.1)
                .chain(large(&settings))
                .collect();
            for &id in Id::ALL.iter().filter(|id| !elsewhere.contains(id)) {
                let count = shown.iter().filter(|&&shown| shown == id).count();
                assert_eq!(
                    count,
                    usize::from(settings.uses(id)),
                    "{id:?} in {}",
                    settings.mode_name()
                );
            }
        }
    }
}

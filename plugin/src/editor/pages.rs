//! The smaller controls. The first page has what most people touch in each mode.

use egui::{Align2, Rect, Ui, pos2, vec2};
use trundle_dsp::{Id, Kind, Lookahead, Settings, Trigger};

use super::controls::large;
use super::edits::Edits;
use super::files::Files;
use super::theme::{self, FIELD_HEIGHT};
use super::widgets::{self, Help, Limit};
use crate::view::View;

/// The width of a menu or of a stack of switches, against a knob's.
const WIDE: f32 = 1.3;
const WIDEST_KNOB: f32 = 132.0;

const PAGES: [(&str, &[Id]); 5] = [
    (
        "Basics",
        &[
            Id::VoiceOnly,
            Id::Sync,
            Id::Sustain,
            Id::AnyNote,
            Id::Limit,
            Id::Ceiling,
            Id::Length,
            Id::Note,
            Id::Sensitivity,
            Id::Velocity,
            Id::Offset,
            Id::Ratio,
            Id::Knee,
            Id::Attack,
            Id::Hold,
            Id::Release,
            Id::MaxBoost,
            Id::Floor,
            Id::Mix,
            Id::OutputGain,
        ],
    ),
    (
        "Band",
        &[
            Id::LinearPhase,
            Id::DepthBelow,
            Id::BandLow,
            Id::BandHigh,
            Id::DepthAbove,
            Id::OutsideLength,
        ],
    ),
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
    ("Output", &[Id::Listen, Id::Channels, Id::Link, Id::Scale, Id::Rise, Id::Fall]),
    (
        "MIDI",
        &[
            Id::Midi,
            Id::MidiInvert,
            Id::HitNotes,
            Id::MidiChannel,
            Id::MidiController,
            Id::MidiMin,
            Id::MidiMax,
            Id::HitNote,
        ],
    ),
];
const FILES: &str = "Files";

/// The pages that the mode has controls for. Those that wait for a switch or for an edge of the band are there too, so that no
/// control moves while another is being used.
pub fn pages(settings: &Settings) -> Vec<(&'static str, Vec<Id>)> {
    let mut banded =
        settings.with(&[(Id::BandLow, 200.0), (Id::BandHigh, 2000.0), (Id::DepthAbove, 100.0)]);
    (banded.lookahead, banded.limit, banded.hit_notes) = (Lookahead::Ms20, true, true);
    let page = |&(title, ids): &(&'static str, &[Id])| {
        let mut ids = ids.to_vec();
        // It is what picks the kick out of a kit.
        if let Some(at) =
            ids.iter().position(|&id| id == Id::Sensitivity && settings.trigger == Trigger::Hit)
        {
            ids.insert(at, Id::KeyLowpass);
        }
        ids.retain(|id| banded.uses(*id) && !large(settings).contains(id));
        (title, ids)
    };
    PAGES.iter().map(page).filter(|(_, ids)| !ids.is_empty()).collect()
}

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    view: &mut View,
    edits: &mut Edits,
    files: Option<&mut Files>,
) {
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let mut pages = pages(&edits.settings);
    pages.extend(files.is_some().then_some((FILES, Vec::new())));
    let open = pages.iter().position(|page| page.0 == view.page).unwrap_or(0);
    for (index, (title, ids)) in pages.iter().enumerate() {
        let tab =
            Rect::from_min_size(rect.min + vec2(6.0 + 72.0 * index as f32, 6.0), vec2(72.0, 22.0));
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

    let (title, ids) = &pages[open];
    let room = Rect::from_min_max(rect.min + vec2(6.0, 38.0), rect.max - vec2(6.0, 8.0));
    match files.filter(|_| *title == FILES) {
        Some(files) => files.show(ui, room),
        None => lay_out(ui, room, ids, title, edits),
    }
}

/// A page's switches stand in one stack.
fn lay_out(ui: &mut Ui, room: Rect, ids: &[Id], title: &str, edits: &mut Edits) {
    let is_switch = |id: &Id| id.parameter().kind == Kind::Switch;
    let cells: Vec<&[Id]> = ids.chunk_by(|one, next| is_switch(one) && is_switch(next)).collect();
    let width = |cell: &&[Id]| match cell[0].parameter().kind {
        Kind::Choice(_) | Kind::Switch => WIDE,
        _ => 1.0,
    };
    let widths: f32 = cells.iter().map(width).sum();
    let unit = (room.width() / widths).min(WIDEST_KNOB);
    let mut rest = room.with_min_x(room.center().x - 0.5 * unit * widths);
    for ids in cells {
        let cell;
        (cell, rest) = rest.split_left_right_at_x(rest.left() + unit * width(&ids));
        for (&id, row) in ids.iter().zip(0u8..) {
            let down = (f32::from(row) - 0.5 * (ids.len() - 1) as f32) * (FIELD_HEIGHT + 5.0);
            control(ui, cell.translate(vec2(0.0, down)), id, &caption(id, title), edits);
        }
    }
}

/// The control's name, without what its page's title already says.
fn caption(id: Id, title: &str) -> String {
    let name = match id {
        Id::Midi => "Send CC",
        Id::MidiInvert => "Invert CC",
        Id::BandLow | Id::BandHigh => return id.parameter().name.to_owned(),
        Id::KeyLowpass => "Low-pass",
        Id::OutputGain => "Out gain",
        Id::OutsideLength => "Outside len.",
        _ => id.parameter().name,
    };
    let short =
        name.strip_prefix(title).map(str::trim).filter(|rest| !rest.is_empty()).unwrap_or(name);
    short[..1].to_uppercase() + &short[1..]
}

/// Why a knob does nothing just now, if so.
fn idleness(id: Id, settings: &Settings) -> Option<Limit> {
    let lack = match id {
        _ if settings.uses(id) => return None,
        Id::Ceiling => "Limit is off",
        Id::HitNote => "Send hits is off",
        Id::DepthBelow => "Band from is off",
        Id::DepthAbove => "Band to is off",
        _ => "nothing outside the band is ducked",
    };
    Some(Limit { value: None, help: format!("No effect while {lack}. {}", id.parameter().help) })
}

fn control(ui: &mut Ui, cell: Rect, id: Id, caption: &str, edits: &mut Edits) {
    let field = Rect::from_center_size(
        pos2(cell.center().x, cell.center().y - 1.0),
        vec2((cell.width() - 4.0).min(108.0), FIELD_HEIGHT),
    );
    match id.parameter().kind {
        Kind::Number { .. } | Kind::Integer(..) => {
            widgets::knob(ui, cell, id, caption, idleness(id, &edits.settings), edits)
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
        Kind::Switch => widgets::switch(ui, field, id, caption, edits),
    }
}

//! The bar over Shape's display: the triggers, the standalone's tempo, and what is on show.

use egui::{Align2, DragValue, Rect, Role, Ui, pos2, vec2};
use trundle_dsp::{Effect, Id, Kind, Trigger};

use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{self, Help};
use crate::params::OWN_TEMPOS;
use crate::view::View;

pub const HEIGHT: f32 = 36.0;
const GRIDS: [(u8, &str); 7] = [
    (0, "No grid"),
    (4, "Grid 4"),
    (6, "Grid 6"),
    (8, "Grid 8"),
    (12, "Grid 12"),
    (16, "Grid 16"),
    (32, "Grid 32"),
];

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    view: &mut View,
    edits: &mut Edits,
    monitor: &Monitor,
    has_own_tempo: bool,
) {
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let cell = |left: f32, width: f32| {
        Rect::from_min_size(pos2(left, rect.center().y - 12.0), vec2(width, 24.0))
    };
    let mut left = rect.left() + 6.0;
    let choices =
        if let Kind::Choice(choices) = Id::Trigger.parameter().kind { choices } else { &[] };
    for (&trigger, choice) in Trigger::ALL.iter().zip(choices).skip(1) {
        let response =
            widgets::radio(ui, cell(left, 54.0), choice.label, edits.settings.trigger == trigger);
        widgets::context_menu(&response, Id::Trigger, edits);
        if response.help(choice.help).clicked() {
            edits.set(Id::Trigger, (trigger as u8).into());
        }
        left += 56.0;
    }
    left += 8.0;
    if has_own_tempo {
        tempo_field(ui, cell(left, 84.0), edits);
        left += 92.0;
    }
    if let Some(note) = monitor.last_note().filter(|_| edits.settings.trigger == Trigger::Note) {
        let words = format!("Last note: {note}");
        let area = theme::text(
            ui.painter(),
            pos2(left, rect.center().y),
            Align2::LEFT_CENTER,
            &words,
            SMALL + 1.0,
            theme::DIM,
        );
        widgets::describe(ui, area, Role::Status, &words);
    }

    let mut right = rect.right() - 2.0;
    let mut slot = |width: f32| {
        right -= width + 4.0;
        cell(right, width)
    };
    let about_scope = "Show the key and the main as they pass, with a mark at each trigger, in place of the curve.";
    view.shows_scope ^= widgets::button(ui, slot(54.0), "Scope", Some(view.shows_scope))
        .help(about_scope)
        .clicked();
    if !view.shows_scope {
        widgets::spectrum_button(ui, slot(70.0), view.shows_spectrum_in(Effect::Shape));
        let about_grid = "The steps that points snap to. Hold Shift to move one freely.";
        let grids = GRIDS.map(|(steps, name)| (name, steps == view.grid_steps, about_grid));
        if let Some(index) = widgets::pick(ui, slot(76.0), "Grid", about_grid, &grids) {
            view.grid_steps = GRIDS[index].0;
        }
    }
}

fn tempo_field(ui: &mut Ui, rect: Rect, edits: &Edits) {
    let mut tempo = edits.params.own_tempo();
    let field = DragValue::new(&mut tempo)
        .range(OWN_TEMPOS)
        .speed(0.2)
        .max_decimals(2)
        .suffix(" BPM")
        .custom_parser(|text| text.trim().replace(',', ".").parse().ok())
        .update_while_editing(false);
    let response = ui.place(rect, field);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Tempo"));
    if response.help("The standalone's tempo. Its beats count from the start of the loop. Drag, or click to type.").changed() {
        edits.params.set_own_tempo(tempo);
    }
}

//! What the scope says in words.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Effect, Settings};

use crate::editor::theme::{self, BODY, SMALL};
use crate::editor::widgets::{self, Help};

/// At the right of `row`, while the attack outlasts the lookahead.
pub fn lateness(ui: &Ui, row: Rect, settings: &Settings) {
    let Some(late_ms) = settings.late_ms() else { return };
    let what = match settings.effect() {
        Effect::Unmask => "The lowest cuts are",
        _ => "The duck is",
    };
    let words = format!("{what} {late_ms:.0} ms late");
    let place = row.right_center() - vec2(4.0, 0.0);
    let area = theme::text(ui.painter(), place, Align2::RIGHT_CENTER, &words, SMALL, theme::ALERT);
    widgets::describe(ui, area, Role::Note, &words).help(
        "The attack outlasts the lookahead, so the main is fully down only this long after the key starts. Shorten Attack, or raise Lookahead.",
    );
}

pub fn silent_sidechain(ui: &Ui, wave: Rect) {
    const HEADLINE: &str = "No signal on the sidechain";
    const ADVICE: &str =
        "Route a track to Trundle's sidechain input, or set Input to Main on the Key page.";
    let card = Rect::from_center_size(
        pos2(wave.center().x, wave.bottom() - (0.22 * wave.height()).max(20.0)),
        vec2(470.0, 50.0),
    );
    ui.painter().rect(
        card,
        8.0,
        theme::PANEL,
        Stroke::new(1.0, theme::ALERT),
        egui::StrokeKind::Inside,
    );
    theme::text(
        ui.painter(),
        card.center() - vec2(0.0, 10.0),
        Align2::CENTER_CENTER,
        HEADLINE,
        BODY + 1.0,
        theme::ALERT,
    );
    theme::text(
        ui.painter(),
        card.center() + vec2(0.0, 10.0),
        Align2::CENTER_CENTER,
        ADVICE,
        SMALL + 1.0,
        theme::TEXT,
    );
    ui.interact(card, ui.scope_id().with("hint"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Alert, true, HEADLINE));
}

//! What the scope says in words.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Effect, Settings, Trigger};

use crate::editor::listening::Monitor;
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
        "The attack outlasts the lookahead, so the main is fully down only this long after the key or the note starts. Shorten Attack, or raise Lookahead.",
    );
}

/// Says why nothing happens, if what these settings listen to is missing.
pub fn missing_input(ui: &Ui, wave: Rect, settings: &Settings, monitor: &Monitor) {
    let (headline, advice) = match settings.trigger {
        _ if monitor.is_frozen => return,
        _ if settings.needs_sidechain() && monitor.is_sidechain_silent() => (
            "No signal on the sidechain",
            "Route a track to Trundle's sidechain input, or set Input to Main on the Key page.",
        ),
        Trigger::Beat if !monitor.transport.is_playing => (
            "The host is stopped",
            "Beat follows its grid, so the main is untouched until it plays.",
        ),
        Trigger::Beat if !monitor.transport.has_grid() => {
            ("The host gives no beat", "It does not say its tempo and position. Use Note or Hit.")
        }
        Trigger::Note if monitor.last_note().is_none() => {
            ("No note has come yet", "Send a MIDI track to Trundle's note input.")
        }
        _ => return,
    };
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
        headline,
        BODY + 1.0,
        theme::ALERT,
    );
    theme::text(
        ui.painter(),
        card.center() + vec2(0.0, 10.0),
        Align2::CENTER_CENTER,
        advice,
        SMALL + 1.0,
        theme::TEXT,
    );
    ui.interact(card, ui.scope_id().with("hint"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Alert, true, headline));
}

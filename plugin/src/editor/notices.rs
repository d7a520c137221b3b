//! Why the result may not be what is expected. A display has the headline in its legend's row, clear of what is
//! drawn, and the bottom bar has the advice.

use egui::{Align2, FontId, Rect, Role, StrokeKind, Ui, vec2};
use trundle_dsp::{Effect, Settings, Trigger, db_to_gain};

use super::listening::Monitor;
use super::theme::{self, ALERT, SMALL};
use super::widgets::{self, Help};

pub struct Notice {
    pub headline: String,
    pub advice: &'static str,
    /// Whether the advice is shown unasked. A slow attack may well be meant.
    pub is_urgent: bool,
}

/// The most pressing one.
pub fn current(settings: &Settings, monitor: &Monitor) -> Option<Notice> {
    let notice = |(headline, advice): (&str, _)| Notice {
        headline: headline.to_owned(),
        advice,
        is_urgent: true,
    };
    let live = missing_input(settings, monitor).or_else(|| short_of_target(settings, monitor));
    live.filter(|_| !monitor.is_frozen).map(notice).or_else(|| lateness(settings))
}

/// At the right of `row`. Returns where the room that is left of it ends.
pub fn show(ui: &Ui, row: Rect, settings: &Settings, monitor: &Monitor) -> f32 {
    let Some(Notice { headline, advice, .. }) = current(settings, monitor) else {
        return row.right();
    };
    let words =
        ui.painter().layout_no_wrap(headline.clone(), FontId::proportional(SMALL + 1.0), ALERT);
    let pill =
        Align2::RIGHT_CENTER.anchor_size(row.right_center(), vec2(words.size().x + 18.0, 18.0));
    ui.painter().rect(pill, 9.0, theme::WELL, (1.0, ALERT), StrokeKind::Inside);
    ui.painter().galley(pill.center() - words.size() / 2.0, words, ALERT);
    widgets::describe(ui, pill, Role::Alert, &headline).help(advice);
    pill.left()
}

fn missing_input(settings: &Settings, monitor: &Monitor) -> Option<(&'static str, &'static str)> {
    Some(match settings.trigger {
        _ if settings.needs_sidechain() && monitor.is_sidechain_silent() => (
            "No signal on the sidechain",
            "Route a track to Trundle's sidechain input, or set Input to Main on the Key page.",
        ),
        Trigger::Beat if !monitor.transport.is_playing => (
            "The host is stopped",
            "Beat follows the host's grid, so the main is untouched until it plays.",
        ),
        Trigger::Beat if !monitor.transport.has_grid() => (
            "The host gives no beat",
            "The host does not say its tempo and position. Use Note or Hit.",
        ),
        Trigger::Note if monitor.last_note().is_none() => {
            ("No note has come yet", "Send a MIDI track to Trundle's note input.")
        }
        _ => return None,
    })
}

fn short_of_target(settings: &Settings, monitor: &Monitor) -> Option<(&'static str, &'static str)> {
    /// It stays this long after the gain has left the limit, so that it does not blink between words.
    const SECONDS: f32 = 2.0;
    let (history, most) = (&monitor.history, db_to_gain(settings.max_boost_db - 0.05));
    let end = history.span().end;
    let recent = history.extremes(end - (SECONDS * history.sample_rate) as i64..end)?;
    let is_held_back = settings.max_boost_db > 0.0 && recent.gain[1] > settings.heard_gain(most);
    (settings.rides_loudness() && is_held_back && monitor.has_main()).then_some((
        "Held back by Max boost",
        "The main needs more gain than Max boost allows, so it comes out too quiet. Raise Max boost.",
    ))
}

fn lateness(settings: &Settings) -> Option<Notice> {
    let what =
        if settings.effect() == Effect::Unmask { "The lowest cuts are" } else { "The duck is" };
    Some(Notice {
        headline: format!("{what} {:.0} ms late", settings.late_ms()?),
        advice: "The attack is longer than the lookahead, so the main is fully down only after the key or the note starts. For drums, shorten Attack or raise Lookahead.",
        is_urgent: false,
    })
}

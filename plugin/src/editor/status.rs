//! The bottom bar: messages, help for the control under the pointer, the lookahead and the latency.

use egui::{Align2, FontId, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Id, Listen};

use super::edits::Edits;
use super::listening::Monitor;
use super::theme::{self, ALERT, DIM, FIELD_HEIGHT, SMALL, TEXT};
use super::{notices, widgets};

const MESSAGE_SECONDS: f32 = 10.0;
/// A message is kept for at least this long before help may take its place.
const READING_SECONDS: f32 = 3.0;

#[derive(Default)]
pub struct Status {
    message: String,
    is_alert: bool,
    seconds_left: f32,
    /// As of the last frame.
    help: Option<String>,
}

impl Status {
    pub fn say(&mut self, message: String) {
        self.seconds_left = if message.is_empty() { 0.0 } else { MESSAGE_SECONDS };
        self.message = message;
        self.is_alert = false;
    }

    pub fn alert(&mut self, message: String) {
        self.say(message);
        self.is_alert = true;
    }

    /// Returns whether the message has just run out.
    pub fn age(&mut self, seconds: f32) -> bool {
        let was_shown = self.seconds_left > 0.0;
        self.seconds_left -= seconds;
        was_shown && self.seconds_left <= 0.0
    }

    /// Call last, when every control has had its chance to give help.
    pub fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits, monitor: &Monitor) {
        let (samples, ms) = monitor.latency();
        let ([left, right], y) = ([rect.right() - 340.0, rect.right() - 16.0], rect.center().y);
        theme::text(
            ui.painter(),
            pos2(left, y),
            Align2::LEFT_CENTER,
            "Lookahead",
            SMALL + 1.0,
            DIM,
        );
        widgets::menu(
            ui,
            Rect::from_min_size(
                pos2(left + 66.0, y - FIELD_HEIGHT / 2.0),
                vec2(70.0, FIELD_HEIGHT),
            ),
            Id::Lookahead,
            edits,
        );
        let latency = format!("Latency {ms:.1} ms, {samples} samples");
        let area = theme::text(
            ui.painter(),
            pos2(right, y),
            Align2::RIGHT_CENTER,
            &latency,
            SMALL + 1.0,
            DIM,
        );
        widgets::describe(ui, area, Role::Status, &latency);

        let help = widgets::take_help(ui.ctx());
        if help.is_some()
            && help != self.help
            && self.seconds_left < MESSAGE_SECONDS - READING_SECONDS
        {
            self.seconds_left = 0.0;
        }
        self.help = help;
        let notice = notices::current(&edits.settings, monitor).filter(|notice| notice.is_urgent);
        let is_key_late =
            edits.params.has_late_key.load() && edits.settings.needs_sidechain() && samples > 0;
        let (message, colour) = match (&self.help, edits.settings.listen) {
            _ if self.seconds_left > 0.0 => {
                (self.message.as_str(), if self.is_alert { ALERT } else { TEXT })
            }
            (Some(help), _) => (help.as_str(), TEXT),
            _ if !monitor.is_running() => ("The host is not passing any audio.", DIM),
            _ if (ms - edits.settings.lookahead.ms()).abs() > 1.0 => {
                ("The new lookahead starts once the host restarts the plugin.", ALERT)
            }
            _ if edits.settings.bypass => ("Bypassed.", ALERT),
            _ if let Some(notice) = notice => (notice.advice, ALERT),
            (_, Listen::Key) => ("You are hearing the key, not the main.", ALERT),
            (_, Listen::Delta) => ("You are hearing only what is taken away.", ALERT),
            (_, Listen::Envelope) => {
                ("The output is the envelope: a control signal, not for speakers.", ALERT)
            }
            _ if edits.settings == edits.settings.defaults() && edits.settings.uses(Id::Auto) => {
                ("Press Auto, and then turn Range for how deep.", TEXT)
            }
            _ if is_key_late => (
                "Ardour's usual sidechain comes late by the lookahead. For drums, set Lookahead to 0 and Attack to 7 ms, or see Routing in the manual.",
                DIM,
            ),
            (_, Listen::Processed) => {
                ("Shift-drag for fine steps. Click a value to type. Right-click for more.", DIM)
            }
        };
        // Two lines fit in the bar. A longer message grows upward.
        let text = ui.painter().layout(
            message.to_owned(),
            FontId::proportional(SMALL + 1.0),
            colour,
            left - rect.left() - 18.0,
        );
        let top = (y - text.size().y / 2.0).min(rect.bottom() - 3.0 - text.size().y);
        let area = Rect::from_min_size(pos2(rect.left() + 6.0, top), text.size());
        ui.painter().rect_filled(area.expand2(vec2(6.0, 3.0)), theme::ROUNDING, theme::BACKGROUND);
        ui.painter().galley(area.min, text, colour);
        ui.interact(area, ui.scope_id().with("message"), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(Role::Log, true, message));
    }
}

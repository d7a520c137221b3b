//! The bottom bar: messages, the lookahead and the latency.

use egui::{
    Align, Align2, Label, Layout, Rect, RichText, Role, Sense, Ui, UiBuilder, WidgetInfo, pos2,
    vec2,
};
use trundle_dsp::{Id, Listen};

use super::edits::Edits;
use super::monitor::Monitor;
use super::theme::{self, DIM, FIELD_HEIGHT, SMALL};
use super::widgets;

const MESSAGE_SECONDS: f32 = 10.0;

#[derive(Default)]
pub struct Status {
    message: String,
    is_alert: bool,
    seconds_left: f32,
}

impl Status {
    pub fn say(&mut self, message: String) {
        *self = Self {
            seconds_left: if message.is_empty() { 0.0 } else { MESSAGE_SECONDS },
            message,
            is_alert: false,
        };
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

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, monitor: &Monitor) {
        let (samples, ms) = monitor.latency();
        let is_pending = (ms - edits.settings.lookahead.ms()).abs() > 1.0;
        let [left, right] = [rect.right() - 352.0, rect.right() - 20.0];

        let (message, is_alert) = match edits.settings.listen {
            _ if self.seconds_left > 0.0 => (self.message.as_str(), self.is_alert),
            _ if !monitor.is_running() => ("The host is not passing any audio.", false),
            _ if is_pending => {
                ("The new lookahead starts once the host restarts the plugin.", true)
            }
            _ if edits.settings.bypass => ("Bypassed.", true),
            Listen::Key => ("You are hearing the key, not the main.", true),
            Listen::Delta => ("You are hearing only what is taken away.", true),
            Listen::Envelope => {
                ("The output is the envelope: a control signal, not for speakers.", true)
            }
            Listen::Processed => {
                ("Shift-drag for fine steps. Double-click to reset. Click a value to type.", false)
            }
        };
        let room = Rect::from_x_y_ranges(rect.left() + 6.0..=left - 12.0, rect.y_range());
        let label = Label::new(RichText::new(message).size(SMALL + 1.0).color(if is_alert {
            theme::ALERT
        } else {
            DIM
        }))
        .truncate();
        ui.new_child(UiBuilder::new().max_rect(room).layout(Layout::left_to_right(Align::Center)))
            .add(label);

        theme::text(
            ui.painter(),
            pos2(left, rect.center().y),
            Align2::LEFT_CENTER,
            "Lookahead",
            SMALL + 1.0,
            DIM,
        );
        let menu = Rect::from_min_size(
            pos2(left + 68.0, rect.center().y - FIELD_HEIGHT / 2.0),
            vec2(74.0, FIELD_HEIGHT),
        );
        widgets::menu(ui, menu, Id::Lookahead, edits);
        let latency = format!("Latency {ms:.1} ms, {samples} samples");
        let area = theme::text(
            ui.painter(),
            pos2(right, rect.center().y),
            Align2::RIGHT_CENTER,
            &latency,
            SMALL + 1.0,
            DIM,
        );
        ui.interact(area, ui.scope_id().with("latency"), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(Role::Status, true, &latency));
    }
}

//! Help goes to the bottom bar, where unlike a tooltip it covers no control.

use egui::{Context, Id, Rect, Response, Role, Sense, Ui, WidgetInfo};

pub trait Help {
    /// Shows `text` while the pointer or the keyboard is on this.
    fn help(self, text: &str) -> Self;
}

impl Help for Response {
    fn help(self, text: &str) -> Self {
        if !text.is_empty() && (self.hovered() || self.has_focus()) {
            self.ctx.data_mut(|data| data.insert_temp(Id::unique("help"), text.to_owned()));
        }
        self
    }
}

pub fn take_help(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(Id::unique("help")))
}

/// Tells assistive technology about something that is only drawn.
pub fn describe(ui: &Ui, rect: Rect, role: Role, words: &str) -> Response {
    let response =
        ui.interact(rect, ui.scope_id().with(words.split(' ').next()).with(role), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(role, true, words));
    response
}

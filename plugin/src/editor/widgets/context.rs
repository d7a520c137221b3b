//! The menu that a right click on a control opens.

use egui::{Popup, Response};
use trundle_dsp::Id;

use super::Help;
use crate::editor::edits::Edits;

pub fn context_menu(control: &Response, id: Id, edits: &mut Edits) {
    show(control, id, false, edits);
}

/// Returns whether the user has asked to type a value.
pub(super) fn show(control: &Response, id: Id, can_type: bool, edits: &mut Edits) -> bool {
    let parameter = id.parameter();
    let mut wants_to_type = false;
    let popup = Popup::context_menu(control).id(control.id.with("context"));
    popup.accessible_name(format!("{} menu", parameter.name)).show(|ui| {
        let default = parameter.format(edits.settings.defaults().get(id));
        if ui.button(format!("Reset to {default}")).clicked() {
            edits.reset(id);
        }
        if can_type {
            wants_to_type = ui.button("Type a value").clicked();
        }
        let host_menu = &edits.params.host_menu;
        if host_menu.is_offered.load() {
            ui.separator();
            let help =
                "The host's own entries for this control, such as automation and MIDI learn.";
            let entry = ui.button("The host's menu").help(help);
            if entry.clicked() {
                *host_menu.wish() = Some((id, entry.rect.left_top().into()));
            }
        }
    });
    wants_to_type
}

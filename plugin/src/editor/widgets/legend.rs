//! A key to a display's colours.

use egui::{FontId, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::Help;
use crate::editor::theme::{DIM, Legend, SMALL};

/// Writes each name with its colour from `left` on, as far as there is room before `right`.
pub fn legend(ui: &Ui, mut left: Pos2, right: f32, entries: &[Legend]) {
    let painter = ui.painter();
    for &(name, colour, help) in entries {
        let words = painter.layout_no_wrap(name.to_owned(), FontId::proportional(SMALL), DIM);
        let area = Rect::from_min_size(left - vec2(0.0, 8.0), vec2(14.0 + words.size().x, 16.0));
        if area.right() > right {
            break;
        }
        painter.hline(left.x..=left.x + 10.0, left.y, (3.0, colour));
        painter.galley(left + vec2(14.0, -words.size().y / 2.0), words, DIM);
        let response =
            ui.interact(area, ui.scope_id().with(("legend", name, left.y as i32)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Legend, true, name.to_lowercase()));
        response.help(help);
        left.x = area.right() + 9.0;
    }
}

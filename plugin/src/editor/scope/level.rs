//! The lines across the key: the threshold or the target.

use egui::{
    Align2, CursorIcon, PointerButton, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};
use trundle_dsp::{Id, db_to_gain};

use super::axes::Axes;
use crate::editor::edits::Edits;
use crate::editor::shapes::dashed;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{Help, context_menu};

/// The level that `id` sets.
pub fn draggable(ui: &Ui, axes: &Axes, id: Id, edits: &mut Edits) {
    let parameter = id.parameter();
    let line = Line { name: parameter.name, id, level_db: edits.settings.get(id) };
    line.show(ui, axes, parameter.help, |level_db| level_db, edits);
}

/// The threshold that Auto has found under peaks at `peak_db`. Dragging it sets the tail.
pub fn found(ui: &Ui, axes: &Axes, threshold_db: f32, peak_db: f32, edits: &mut Edits) {
    let help = "The threshold that Auto has found: Tail under the key's peaks, and clear of its noise. Drag it to set Tail.";
    let line = Line { name: "Auto", id: Id::Tail, level_db: threshold_db };
    line.show(ui, axes, help, |level_db| peak_db - level_db, edits);
}

struct Line {
    name: &'static str,
    /// What dragging it sets.
    id: Id,
    level_db: f32,
}

impl Line {
    /// `value` gives the parameter's value that puts it at a level.
    fn show(
        &self,
        ui: &Ui,
        axes: &Axes,
        help: &str,
        value: impl Fn(f32) -> f32,
        edits: &mut Edits,
    ) {
        let level = db_to_gain(self.level_db);
        // One that is far over the key stays in reach, at the top.
        let y = axes.y(level).max(axes.wave.top() + 9.0);
        let response = ui.interact(
            Rect::from_x_y_ranges(axes.wave.x_range(), y - 8.0..=y + 8.0),
            ui.scope_id().with("line"),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| {
            WidgetInfo::slider(true, self.level_db.into(), format!("{} line", self.name))
        });
        context_menu(&response, self.id, edits);
        let is_dragged = response.dragged_by(PointerButton::Primary);
        if response.double_clicked() {
            edits.reset(self.id);
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_dragged) {
            edits.drag_to(self.id, value(axes.level_db(pointer.y)));
        }

        let painter = ui.painter().with_clip_rect(axes.wave);
        let width = if response.hovered() || is_dragged { 2.0 } else { 1.0 };
        let across = |y: f32| [pos2(axes.wave.left(), y), pos2(axes.wave.right(), y)];
        dashed(&painter, &across(y), Stroke::new(width, theme::THRESHOLD));
        let mirrored = Stroke::new(1.0, theme::THRESHOLD.gamma_multiply(0.3));
        dashed(&painter, &across(axes.y(-level)), mirrored);
        let tag = Rect::from_min_size(pos2(axes.wave.left() + 6.0, y - 8.5), vec2(112.0, 17.0));
        painter.rect(tag, 8.0, theme::WELL, Stroke::new(1.0, theme::THRESHOLD), StrokeKind::Inside);
        let text = format!("{} {:.1} dB", self.name, self.level_db);
        theme::text(&painter, tag.center(), Align2::CENTER_CENTER, text, SMALL, theme::THRESHOLD);
        response.on_hover_cursor(CursorIcon::ResizeVertical).help(help);
    }
}

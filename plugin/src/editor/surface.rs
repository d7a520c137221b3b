//! Lays out the whole editor. It needs no window, so tests can draw it too.

use std::sync::Arc;

use egui::{CursorIcon, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use trundle_dsp::Mode;

use super::controls;
use super::cycle_view::CycleView;
use super::edits::Edits;
use super::header::Header;
use super::keys::Keys;
use super::library::Library;
use super::monitor::Monitor;
use super::scope::Scope;
use super::status::Status;
use super::theme::{self, GAP};
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::state::View;

const HEADER_HEIGHT: f32 = 48.0;
const STATUS_HEIGHT: f32 = 36.0;

pub struct Surface {
    edits: Edits,
    monitor: Monitor,
    header: Header,
    scope: Scope,
    cycle_view: CycleView,
    status: Status,
    /// As they were at the end of the last frame.
    keys: Keys,
    view: View,
}

impl Surface {
    /// With the user's own presets.
    pub fn for_user(params: Arc<TrundleParams>, feed: Arc<Feed>) -> Self {
        Self::new(params, feed, Library::new(Library::user_folder()))
    }

    pub(super) fn new(params: Arc<TrundleParams>, feed: Arc<Feed>, library: Library) -> Self {
        Self {
            keys: Keys::Tab,
            view: View::default(),
            edits: Edits::new(params),
            monitor: Monitor::new(feed),
            header: Header::new(library),
            scope: Scope::default(),
            cycle_view: CycleView::default(),
            status: Status::default(),
        }
    }

    /// Takes in the audio of the last `seconds`. Returns whether a frame would now look different.
    pub fn listen(&mut self, seconds: f32) -> bool {
        let view = self.edits.params.view().clone();
        let has_moved = self.monitor.update(seconds, view.span_ms);
        let has_expired = self.status.age(seconds);
        has_moved
            || has_expired
            || view != self.view
            || self.edits.params.settings() != self.edits.settings
            // A drag ends in the frame after its last.
            || self.edits.is_dragging()
    }

    /// Drops the audio that has waited while nobody listened.
    pub fn skip_backlog(&mut self) {
        self.monitor.skip_backlog();
    }

    /// Ends a drag, because the window is closing.
    pub fn let_go(&mut self) {
        self.edits.end_drag();
    }

    /// Draws a frame. Returns the size that the user has dragged the corner to.
    pub fn show(&mut self, ui: &mut Ui) -> Option<[f32; 2]> {
        self.keys.hide_others(ui.ctx());
        self.view.clone_from(&self.edits.params.view());
        self.edits.start_frame();
        let mode = self.edits.settings.mode;

        let whole = ui.max_rect();
        ui.painter().rect_filled(whole, 0.0, theme::BACKGROUND);
        // A host may force a size under the smallest. Then it is cropped, not squashed.
        let inner = Rect::from_min_size(whole.min, whole.size().max(View::SMALLEST.into()))
            .shrink2(vec2(GAP, 0.0));
        let (header, rest) = inner.split_top_bottom_at_y(inner.top() + HEADER_HEIGHT);
        let (rest, status) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_HEIGHT);
        let (displays, panels) = rest.split_top_bottom_at_y(rest.bottom() - controls::height(mode));
        let displays = displays.with_max_y(displays.bottom() - GAP);
        let (scope, side) = displays
            .split_left_right_at_x(displays.right() - (0.2 * inner.width()).clamp(196.0, 320.0));
        let (cycle, meters) =
            side.split_top_bottom_at_y(side.top() + (0.43 * side.height()).min(0.9 * side.width()));

        self.header.show(ui, header, &mut self.edits, &mut self.status);
        let shown_until = self.scope.show(
            ui,
            scope.with_max_x(scope.right() - GAP),
            &mut self.edits,
            &mut self.monitor,
        );
        self.cycle_view.show(ui, cycle, &self.monitor.history, shown_until);
        self.monitor.levels.show(ui, meters.with_min_y(meters.top() + GAP), mode != Mode::Duck);
        controls::show(ui, panels, &mut self.edits);
        self.status.show(ui, status, &mut self.edits, &self.monitor);
        self.keys = Keys::needed(ui.ctx());
        resize_grip(ui, whole)
    }
}

/// Not every host gives a plugin's window a border to drag.
fn resize_grip(ui: &Ui, whole: Rect) -> Option<[f32; 2]> {
    const SIZE: f32 = 16.0;
    let response = ui.interact(
        Rect::from_min_max(whole.max - Vec2::splat(SIZE), whole.max),
        ui.scope_id().with("grip"),
        Sense::DRAG,
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    for length in [5.0, 9.0, 13.0] {
        ui.painter().line_segment(
            [whole.max - vec2(length, 2.0), whole.max - vec2(2.0, length)],
            (1.0, theme::WAVE),
        );
    }
    let response = response.on_hover_cursor(CursorIcon::ResizeNwSe);
    let pointer =
        response.interact_pointer_pos().filter(|_| response.drag_delta() != Vec2::ZERO)?;
    Some((pointer - whole.min + Vec2::splat(SIZE / 2.0)).max(View::SMALLEST.into()).round().into())
}

//! Lays out the whole editor. It needs no window, so tests can draw it too.

use std::sync::Arc;

use egui::{CursorIcon, Rect, Role, Sense, Ui, Vec2, ViewportCommand, WidgetInfo, vec2};
use nice_plug::context::gui::GuiContext;
use trundle_dsp::Mode;

use super::controls;
use super::cycle_view::CycleView;
use super::edits::Edits;
use super::header::Header;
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
}

impl Surface {
    pub fn new(
        params: Arc<TrundleParams>,
        feed: Arc<Feed>,
        host: GuiContext,
        library: Library,
    ) -> Self {
        Self {
            edits: Edits::new(params, host),
            monitor: Monitor::new(feed),
            header: Header::new(library),
            scope: Scope::default(),
            cycle_view: CycleView::default(),
            status: Status::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.edits.start_frame();
        self.monitor.update(ui.input(|input| input.stable_dt));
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
        resize_grip(ui, whole);
    }
}

/// Not every host gives a plugin's window a border to drag.
fn resize_grip(ui: &Ui, whole: Rect) {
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
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.drag_delta() != Vec2::ZERO)
    {
        let size = (pointer - whole.min + Vec2::splat(SIZE / 2.0)).max(View::SMALLEST.into());
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}

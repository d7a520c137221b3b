//! Lays out the whole editor. It needs no window, so tests can draw it too.

use std::sync::Arc;

use egui::{CursorIcon, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use trundle_dsp::{Effect, Id, Settings};

use super::displays::{CycleView, clip_lamp, curve, loudness, spectrum};
use super::edits::Edits;
use super::files::Files;
use super::listening::Monitor;
use super::presets::{Library, PresetBar};
use super::scope::Scope;
use super::status::Status;
use super::theme::{self, GAP};
use super::widgets::Help;
use super::{controls, header, pages, shape, widgets};
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::source::Player;
use crate::view::View;

const HEADER_HEIGHT: f32 = 48.0;
const STATUS_HEIGHT: f32 = 38.0;
/// The spectrum's share of the height, when it is shown.
const SPECTRUM_SHARE: f32 = 0.42;

pub struct Surface {
    edits: Edits,
    monitor: Monitor,
    presets: PresetBar,
    scope: Scope,
    curve_view: shape::CurveView,
    cycle_view: CycleView,
    status: Status,
    files: Option<Files>,
    /// These two are as they were in the last frame.
    heard: Settings,
    view: View,
}

impl Surface {
    /// With the user's own presets.
    pub fn for_user(
        params: Arc<TrundleParams>,
        feed: Arc<Feed>,
        player: Option<Arc<dyn Player>>,
    ) -> Self {
        Self::new(params, feed, Library::new(Library::user_folder()), player)
    }

    pub fn new(
        params: Arc<TrundleParams>,
        feed: Arc<Feed>,
        library: Library,
        player: Option<Arc<dyn Player>>,
    ) -> Self {
        Self {
            heard: Settings::default(),
            view: View::default(),
            edits: Edits::new(params),
            monitor: Monitor::new(feed),
            presets: PresetBar::new(library),
            scope: Scope::default(),
            curve_view: shape::CurveView::default(),
            cycle_view: CycleView::default(),
            status: Status::default(),
            files: player.map(Files::new),
        }
    }

    /// Takes in the audio of the last `seconds`. Returns whether a frame would now look different.
    pub fn listen(&mut self, seconds: f32) -> bool {
        let has_moved = self.monitor.update(seconds, self.scope.memory_seconds());
        let has_expired = self.status.age(seconds);
        let has_loaded = self.files.as_ref().is_some_and(|files| files.report(&mut self.status));
        has_moved
            || has_expired
            || has_loaded
            || *self.edits.params.view() != self.view
            || self.edits.params.store.settings() != self.edits.settings
            || self.edits.params.store.heard_settings(self.heard.curve) != self.heard
            || self.edits.is_unfinished()
    }

    /// Drops the audio that has waited while nobody listened.
    pub fn skip_backlog(&mut self) {
        self.monitor.skip_backlog();
    }

    /// Ends a drag, because the window is closing.
    pub fn let_go(&mut self) {
        self.edits.finish();
    }

    /// Draws a frame. Returns the size that the user has asked for, in logical pixels.
    pub fn show(&mut self, ui: &mut Ui) -> Option<[f32; 2]> {
        self.heard = self.edits.params.store.heard_settings(self.heard.curve);
        let loads = self.edits.params.loads();
        self.view.clone_from(&self.edits.params.view());
        self.edits.start_frame();
        self.edits.transport = self.monitor.transport;
        // A copy, so that a host that saves the state need not wait for the frame.
        let mut view = self.view.clone();

        let whole = ui.max_rect();
        ui.painter().rect_filled(whole, 0.0, theme::BACKGROUND);
        // A host may force a size under the smallest. Then it is cropped, not squashed.
        let inner = Rect::from_min_size(whole.min, whole.size().max(View::SMALLEST.into()))
            .shrink2(vec2(GAP, 0.0));
        let (header, rest) = inner.split_top_bottom_at_y(inner.top() + HEADER_HEIGHT);
        let (rest, status) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_HEIGHT);
        let (displays, panels) = rest.split_top_bottom_at_y(rest.bottom() - controls::HEIGHT);

        let room = header::show(ui, header, &mut view, &mut self.edits);
        self.presets.show(ui, room, &mut self.edits, &mut self.status);
        self.displays(ui, displays.with_max_y(displays.bottom() - GAP), &mut view);
        let (first, rest) =
            panels.split_left_right_at_x(panels.left() + (0.4 * panels.width()).min(620.0));
        controls::show(ui, first, &mut self.edits, &self.monitor, &mut self.status);
        pages::show(
            ui,
            rest.with_min_x(rest.left() + GAP),
            &mut view,
            &mut self.edits,
            self.files.as_mut(),
        );
        self.status.show(ui, status, &mut self.edits, &self.monitor);
        let dragged_size =
            resize_grip(ui, whole).map(|size| size.map(|side| (side * view.scale).round()));

        let new_size = (view.scale != self.view.scale).then_some(view.size);
        // A state that has been loaded meanwhile has the last word.
        if view != self.view && self.edits.params.loads() == loads {
            // The desk is for `edits` to change, and the size for the host.
            let mut shared = self.edits.params.view();
            *shared =
                View { desk: shared.desk.clone(), size: new_size.unwrap_or(shared.size), ..view };
        }
        new_size.or(dragged_size)
    }

    fn displays(&mut self, ui: &mut Ui, rect: Rect, view: &mut View) {
        let settings = self.edits.settings;
        let (main, side) =
            rect.split_left_right_at_x(rect.right() - (0.2 * rect.width()).clamp(196.0, 320.0));
        let mut scope = main.with_max_x(main.right() - GAP);
        let is_shape = settings.effect() == Effect::Shape;
        if is_shape {
            let (bar, rest) = scope.split_top_bottom_at_y(scope.top() + shape::bar::HEIGHT);
            shape::bar::show(ui, bar, view, &mut self.edits, &self.monitor, self.files.is_some());
            scope = rest.with_min_y(rest.top() + GAP / 2.0);
        }
        if settings.uses(Id::BandLow) && *view.shows_spectrum_in(settings.effect()) {
            let (top, rest) = scope.split_top_bottom_at_fraction(SPECTRUM_SHARE);
            spectrum::show(ui, top, &mut self.edits, &mut self.monitor);
            scope = rest.with_min_y(rest.top() + GAP);
        }
        let shown_until = if is_shape && !view.shows_scope {
            // Only the scope has the button that would start it again.
            self.monitor.is_frozen = false;
            self.curve_view.show(ui, scope, view, &mut self.edits, &self.monitor, &mut self.status);
            self.monitor.history.span().end
        } else {
            self.scope.show(ui, scope, view, &mut self.edits, &mut self.monitor)
        };

        let (top, meters) =
            side.split_top_bottom_at_y(side.top() + (0.5 * side.height()).min(1.05 * side.width()));
        match is_shape {
            true => shape::palette::factory(ui, top, &mut self.edits),
            false if settings.is_measured() => loudness::show(ui, top, &settings, &self.monitor),
            false => self.curve_or_cycle(ui, top, view, shown_until),
        }
        let meters = meters.with_min_y(meters.top() + GAP);
        self.monitor.levels.show(ui, meters, settings.uses(Id::MaxBoost));
        clip_lamp(ui, meters, self.monitor.clipped());
    }

    fn curve_or_cycle(&mut self, ui: &Ui, top: Rect, view: &mut View, shown_until: i64) {
        ui.painter().rect_filled(top, 8.0, theme::PANEL);
        let (tabs, well) = top.shrink(6.0).split_top_bottom_at_y(top.top() + 32.0);
        let tab = |left: f32| Rect::from_min_size(tabs.min + vec2(left, 0.0), vec2(52.0, 22.0));
        for (left, name, is_cycle, help) in [
            (0.0, "Curve", false, "How far each level of the key turns the main down or up."),
            (54.0, "Cycle", true, "The shape of one cycle of the key, and its note."),
        ] {
            let is_open = view.shows_cycle == is_cycle;
            if widgets::tab(ui, tab(left), name, is_open, false).help(help).clicked() {
                view.shows_cycle = is_cycle;
            }
        }
        if view.shows_cycle {
            self.cycle_view.show(ui, well, &self.monitor.history, shown_until);
        } else {
            curve::show(ui, well, &self.edits.settings, &self.monitor);
        }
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

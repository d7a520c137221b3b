//! Which stretch of the history is on show, and what can be dragged on it.

use egui::{Align2, CursorIcon, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Id, KeyInput, Mode, Settings, Side, db_to_gain};

use super::axes::Axes;
use super::{toolbar, traces};
use crate::editor::edits::Edits;
use crate::editor::history::History;
use crate::editor::monitor::Monitor;
use crate::editor::theme::{self, BODY, SMALL};

/// Under this span a scrolling wave is a blur, so it is pinned to its latest peak instead.
const PINNED_BELOW_MS: f32 = 250.0;
/// Pixels of scrolling that double the span.
const SCROLL_PER_OCTAVE: f32 = 120.0;

#[derive(Default)]
pub struct Scope {
    /// The position at the right edge. It follows the audio unless the picture is frozen.
    end: f64,
}

impl Scope {
    /// Returns the position at the right edge.
    pub fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits, monitor: &mut Monitor) -> i64 {
        ui.painter().rect_filled(rect, 8.0, theme::PANEL);
        let (bar, room) = rect.shrink2(vec2(6.0, 0.0)).split_top_bottom_at_y(rect.top() + 34.0);
        let strips = Rect::from_min_max(room.min, room.max - vec2(26.0, 19.0));
        let (wave, gain) =
            strips.split_top_bottom_at_y(strips.bottom() - (0.22 * strips.height()).max(52.0));
        let wave = wave.with_max_y(wave.bottom() - 4.0);

        // A copy, so that the lock is not held while the host is called: it may save the state.
        let mut view = edits.params.view().clone();
        let before = view.clone();
        toolbar::show(ui, bar, &mut view, &mut monitor.is_frozen);
        let history = &monitor.history;
        let frames = |ms: f32| f64::from(ms * history.sample_rate / 1000.0);
        let response = ui.interact(strips, ui.scope_id().with("scope"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scope"));
        if let Some(pointer) = response.hover_pos() {
            let old_ms = view.span_ms;
            view.zoom_to(
                old_ms
                    * ui.input(|input| {
                        (-input.smooth_scroll_delta().y / SCROLL_PER_OCTAVE).exp2()
                            / input.zoom_delta()
                    }),
            );
            // What is under the pointer stays there.
            self.end += frames(view.span_ms - old_ms)
                * f64::from((wave.right() - pointer.x) / wave.width());
        }
        let (span, held) = (frames(view.span_ms), history.span());
        self.end = if monitor.is_frozen {
            let dragged = self.end - span * f64::from(response.drag_delta().x / wave.width());
            dragged.max(held.start as f64 + span).min(held.end as f64)
        } else if view.span_ms < PINNED_BELOW_MS {
            pinned_end(history, span)
        } else {
            held.end as f64
        };
        if view != before {
            edits.params.view().clone_from(&view);
        }

        let axes = Axes {
            wave,
            gain,
            end: self.end,
            span,
            span_ms: view.span_ms,
            is_decibels: view.is_decibels,
            gain_db: gain_scale(&edits.settings),
        };
        axes.paint_grid(ui.painter());
        let circle_at =
            axes.position(response.hover_pos().map_or(wave.center().x, |pointer| pointer.x));
        traces::paint(ui.painter(), &axes, history, view.shows_follower, circle_at);
        let tag = Rect::from_min_size(gain.left_bottom() + vec2(4.0, -18.0), vec2(34.0, 15.0));
        ui.painter().rect_filled(tag, 4.0, theme::WELL);
        theme::text(ui.painter(), tag.center(), Align2::CENTER_CENTER, "Gain", SMALL, theme::GAIN);
        if monitor.is_frozen {
            response.on_hover_cursor(CursorIcon::Grab);
        }
        match edits.settings.mode {
            Mode::Duck => level_line(ui, &axes, Id::Threshold, edits),
            Mode::Flatten => level_line(ui, &axes, Id::Target, edits),
            Mode::Follow => {}
        }
        let needs_sidechain =
            edits.settings.mode != Mode::Flatten && edits.settings.key_input == KeyInput::Sidechain;
        if needs_sidechain && monitor.is_sidechain_silent() && !monitor.is_frozen {
            sidechain_hint(ui, wave);
        }
        self.end as i64
    }
}

/// Puts an upper contact in the middle, so that a steady note stands still.
fn pinned_end(history: &History, span: f64) -> f64 {
    // The frontiers are known a little later than the wave; this leaves them time to reach the edge.
    let latest = history.span().end - (0.5 * span + 0.06 * f64::from(history.sample_rate)) as i64;
    let peak = history
        .contacts(Side::Upper, latest..latest)
        .map(|contact| contact.position as i64)
        .rfind(|&position| position <= latest);
    peak.unwrap_or(latest) as f64 + 0.5 * span
}

/// Just enough for what the settings can do, in steps of 6 dB.
fn gain_scale(settings: &Settings) -> [f32; 2] {
    let round = |db: f32| 6.0 * (db / 6.0).ceil().max(1.0);
    match settings.mode {
        Mode::Duck => [0.0, -round(settings.range_db.min(-settings.threshold_db))],
        Mode::Follow | Mode::Flatten => {
            [1.0, -1.0].map(|sign| sign * round(settings.max_boost_db.max(24.0)))
        }
    }
}

/// The threshold or the target, which can be dragged.
fn level_line(ui: &Ui, axes: &Axes, id: Id, edits: &mut Edits) {
    let (parameter, level_db) = (id.parameter(), edits.settings.get(id));
    let y = axes.y(db_to_gain(level_db));
    let response = ui.interact(
        Rect::from_x_y_ranges(axes.wave.x_range(), y - 8.0..=y + 8.0),
        ui.scope_id().with("line"),
        Sense::CLICK | Sense::DRAG,
    );
    response.widget_info(|| {
        WidgetInfo::slider(true, level_db.into(), format!("{} line", parameter.name))
    });
    if response.double_clicked() {
        edits.set(id, id.default_value());
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let position = edits.params.control(id).position_of(axes.level_db(pointer.y));
        edits.drag(id, |_| position);
    }

    let painter = ui.painter().with_clip_rect(axes.wave);
    let width = if response.hovered() || response.dragged() { 2.0 } else { 1.0 };
    traces::dashed(&painter, axes.wave, y, Stroke::new(width, theme::THRESHOLD));
    traces::dashed(
        &painter,
        axes.wave,
        axes.y(-db_to_gain(level_db)),
        Stroke::new(1.0, theme::THRESHOLD.gamma_multiply(0.3)),
    );
    let tag = Rect::from_min_size(pos2(axes.wave.left() + 6.0, y - 8.5), vec2(112.0, 17.0));
    painter.rect(
        tag,
        8.0,
        theme::WELL,
        Stroke::new(1.0, theme::THRESHOLD),
        egui::StrokeKind::Inside,
    );
    let text = format!("{} {}", parameter.name, parameter.format(level_db));
    theme::text(&painter, tag.center(), Align2::CENTER_CENTER, text, SMALL, theme::THRESHOLD);
    response.on_hover_cursor(CursorIcon::ResizeVertical);
}

fn sidechain_hint(ui: &Ui, wave: Rect) {
    const HEADLINE: &str = "No signal on the sidechain";
    const ADVICE: &str =
        "Route a track to Trundle's sidechain input, or set the key's Input to Main.";
    let card = Rect::from_center_size(
        pos2(wave.center().x, wave.bottom() - 0.22 * wave.height()),
        vec2(450.0, 50.0),
    );
    ui.painter().rect(
        card,
        8.0,
        theme::PANEL,
        Stroke::new(1.0, theme::ALERT),
        egui::StrokeKind::Inside,
    );
    theme::text(
        ui.painter(),
        card.center() - vec2(0.0, 10.0),
        Align2::CENTER_CENTER,
        HEADLINE,
        BODY + 1.0,
        theme::ALERT,
    );
    theme::text(
        ui.painter(),
        card.center() + vec2(0.0, 10.0),
        Align2::CENTER_CENTER,
        ADVICE,
        SMALL + 1.0,
        theme::TEXT,
    );
    ui.interact(card, ui.scope_id().with("hint"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Alert, true, HEADLINE));
}

//! Lays the scope out, with what can be dragged on it.

use egui::{Align2, CursorIcon, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Id, KeyInput, db_to_gain, gain_to_db, peak};

use super::axes::{Axes, gain_scale};
use super::framing::Framing;
use super::{toolbar, traces};
use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::shapes::dashed;
use crate::editor::theme::{self, BODY, SMALL};
use crate::editor::widgets::{self, Help};
use crate::view::View;

/// Pixels of scrolling that double the span.
const SCROLL_PER_OCTAVE: f32 = 120.0;
/// The key's share of the height.
const KEY_SHARE: f32 = 0.6;
/// The scales of the main and the gain fit at least this much of the past, so that they seldom move.
const SCALE_SECONDS: f32 = 4.0;
/// The main is enlarged in steps of 3 dB, but no further than this.
const FAINTEST_MAIN_DB: f32 = -48.0;

#[derive(Default)]
pub struct Scope {
    /// It follows the audio unless the picture is frozen.
    framing: Framing,
    memory_seconds: f32,
}

impl Scope {
    /// How long a sound can stay in the picture.
    pub fn memory_seconds(&self) -> f32 {
        self.memory_seconds
    }

    /// Returns the newest position on show.
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        view: &mut View,
        edits: &mut Edits,
        monitor: &mut Monitor,
    ) -> i64 {
        ui.painter().rect_filled(rect, 8.0, theme::PANEL);
        let (bar, room) = rect.shrink2(vec2(6.0, 0.0)).split_top_bottom_at_y(rect.top() + 34.0);
        let strips = Rect::from_min_max(room.min, room.max - vec2(26.0, 19.0));
        let (wave, gain) = strips.split_top_bottom_at_fraction(KEY_SHARE);
        let (wave, tag) = wave.split_top_bottom_at_y(wave.bottom() - 17.0);
        toolbar::show(ui, bar, view, &edits.settings, &mut monitor.is_frozen);
        let response = ui.interact(strips, ui.scope_id().with("scope"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scope"));
        self.move_about(ui, &response, view, monitor);

        let (Framing { end, span, earlier_end }, history) = (self.framing, &monitor.history);
        let newest = (end as i64).min(history.span().end);
        let seconds = span as f32 / history.sample_rate;
        self.memory_seconds =
            SCALE_SECONDS.max(seconds * if earlier_end.is_some() { 2.0 } else { 1.0 });
        let recent =
            history.extremes(newest - (self.memory_seconds * history.sample_rate) as i64..newest);
        let loudest_db =
            gain_to_db(recent.map_or(0.0, |recent| peak(&recent.main).max(peak(&recent.output))));
        let axes = Axes {
            wave,
            gain,
            end,
            span,
            span_ms: 1000.0 * seconds,
            is_decibels: view.is_decibels,
            gain_db: gain_scale(
                &edits.settings,
                recent.map_or(0.0, |recent| gain_to_db(recent.gain[0])),
            ),
            main_scale: db_to_gain(3.0 * (loudest_db.max(FAINTEST_MAIN_DB) / 3.0).ceil()),
            is_locked: earlier_end.is_some(),
        };
        axes.paint_grid(ui.painter());
        let (pointer_x, sweep_x) = (
            response.hover_pos().map_or(wave.center().x, |pointer| pointer.x),
            axes.x(newest as f64),
        );
        let paint = |axes: Axes, clip: Rect| {
            traces::paint(
                &ui.painter().with_clip_rect(clip),
                &axes,
                history,
                view.shows_follower,
                axes.position(pointer_x),
            )
        };
        match earlier_end.filter(|_| sweep_x < strips.right() - 1.0) {
            None => paint(axes, strips),
            Some(end) => {
                paint(axes, strips.with_max_x(sweep_x));
                paint(Axes { end, ..axes }, strips.with_min_x(sweep_x));
                ui.painter().vline(
                    sweep_x.max(strips.left()),
                    strips.y_range(),
                    (1.0, theme::WAVE),
                );
            }
        }
        let entries =
            [("Main before", theme::BEFORE), ("After", theme::AFTER), ("Gain", theme::GAIN)];
        theme::legend(ui.painter(), tag.left_center() + vec2(6.0, 0.0), tag.right(), &entries);
        widgets::describe(
            ui,
            tag,
            Role::Image,
            &format!("Trace of the gain down to {} dB", axes.gain_db[1]),
        );

        if monitor.is_frozen {
            response.on_hover_cursor(CursorIcon::Grab);
        }
        let settings = edits.settings;
        for id in [Id::Threshold, Id::Target].into_iter().filter(|&id| settings.uses(id)) {
            level_line(ui, &axes, id, edits);
        }
        let needs_sidechain =
            settings.uses(Id::KeyInput) && settings.key_input == KeyInput::Sidechain;
        if needs_sidechain && monitor.is_sidechain_silent() && !monitor.is_frozen {
            sidechain_hint(ui, wave);
        }
        newest
    }

    fn move_about(&mut self, ui: &Ui, response: &Response, view: &mut View, monitor: &Monitor) {
        let (history, strips) = (&monitor.history, response.rect);
        let frames_per_ms = f64::from(history.sample_rate) / 1000.0;
        if response.hovered() {
            view.zoom_to(
                view.span_ms
                    * ui.input(|input| {
                        (-input.smooth_scroll_delta().y / SCROLL_PER_OCTAVE).exp2()
                            / input.zoom_delta()
                    }),
            );
        }
        let Framing { end, span, earlier_end } = self.framing;
        let wanted_span = f64::from(view.span_ms) * frames_per_ms;
        if !monitor.is_frozen {
            self.framing = self.framing.next(view, history);
        } else if earlier_end.is_none() || response.dragged() {
            // What is under the pointer stays there.
            let from_right = response
                .hover_pos()
                .map_or(0.0, |pointer| f64::from((strips.right() - pointer.x) / strips.width()));
            let end = end + (wanted_span - span) * from_right
                - wanted_span * f64::from(response.drag_delta().x / strips.width());
            let held = history.span();
            self.framing = Framing {
                end: end.max(held.start as f64 + wanted_span).min(held.end as f64),
                span: wanted_span,
                earlier_end: None,
            };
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
        edits.reset(id);
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        edits.drag_to(id, axes.level_db(pointer.y));
    }

    let painter = ui.painter().with_clip_rect(axes.wave);
    let width = if response.hovered() || response.dragged() { 2.0 } else { 1.0 };
    dashed(&painter, axes.wave, y, Stroke::new(width, theme::THRESHOLD));
    dashed(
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
    response.on_hover_cursor(CursorIcon::ResizeVertical).help(parameter.help);
}

fn sidechain_hint(ui: &Ui, wave: Rect) {
    const HEADLINE: &str = "No signal on the sidechain";
    const ADVICE: &str =
        "Route a track to Trundle's sidechain input, or set Input to Main on the Key page.";
    let card = Rect::from_center_size(
        pos2(wave.center().x, wave.bottom() - (0.22 * wave.height()).max(20.0)),
        vec2(470.0, 50.0),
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

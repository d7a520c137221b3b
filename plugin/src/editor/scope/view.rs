//! Lays the scope out, with what can be dragged on it.

use egui::{CursorIcon, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use trundle_dsp::{Id, Trigger, db_to_gain, gain_to_db, peak};

use super::axes::{Axes, gain_scale};
use super::framing::Framing;
use super::{level, toolbar, traces};
use crate::editor::edits::Edits;
use crate::editor::listening::Monitor;
use crate::editor::{notices, theme, widgets};
use crate::view::View;

/// Pixels of scrolling that double the span.
const SCROLL_PER_OCTAVE: f32 = 120.0;
/// The key's share of the height.
const KEY_SHARE: f32 = 0.56;
/// The scales of the main and the gain fit at least this much of the past, so that they seldom move.
const SCALE_SECONDS: f32 = 4.0;
/// The key and the main are enlarged in steps of 3 dB, but no further than this.
const FAINTEST_DB: f32 = -48.0;

#[derive(Default)]
pub struct Scope {
    /// It follows the audio unless the picture is frozen.
    framing: Framing,
    memory_seconds: f32,
}

impl Scope {
    /// How long a sound can stay in the picture.
    pub fn memory_seconds(&self) -> f32 {
        self.memory_seconds.max(SCALE_SECONDS)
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
        let (wave, tag) = wave.split_top_bottom_at_y(wave.bottom() - 22.0);
        toolbar::show(ui, bar, view, &edits.settings, &mut monitor.is_frozen);
        let response = ui.interact(strips, ui.scope_id().with("scope"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Scope"));
        self.move_about(ui, &response, view, monitor);

        let (Framing { end, span, earlier_end }, history) = (self.framing, &monitor.history);
        let newest = (end as i64).min(history.span().end);
        let seconds = span as f32 / history.sample_rate;
        self.memory_seconds = seconds * if earlier_end.is_some() { 2.0 } else { 1.0 };
        let recent =
            history.extremes(newest - (self.memory_seconds() * history.sample_rate) as i64..newest);
        let loudest_db =
            gain_to_db(recent.map_or(0.0, |recent| peak(&recent.main).max(peak(&recent.output))));
        let key_db =
            gain_to_db(recent.map_or(0.0, |recent| recent.envelope.max(peak(&recent.key))));
        let settings = edits.settings;
        let top_db = match monitor.found {
            Some(found) if !view.is_decibels => fitted_db(key_db.max(found.peak_db())),
            None if !view.is_decibels
                && settings.trigger != Trigger::Off
                && key_db > FAINTEST_DB =>
            {
                fitted_db(key_db)
            }
            _ => 0.0,
        };
        let threshold_db = match monitor.found {
            _ if settings.uses(Id::Threshold) => Some(settings.threshold_db),
            Some(found) if settings.uses(Id::Tail) => Some(found.threshold_db(&settings)),
            _ => None,
        };
        let axes = Axes {
            wave,
            gain,
            end,
            span,
            span_ms: 1000.0 * seconds,
            is_decibels: view.is_decibels,
            top_db,
            gain_db: gain_scale(
                &edits.settings,
                recent.map_or(0.0, |recent| gain_to_db(recent.gain[0])),
            ),
            main_scale: db_to_gain(fitted_db(loudest_db)),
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
                [view.shows_follower, edits.settings.slows_envelope()],
                threshold_db,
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
        let about_gain = "How far the main is turned down or up, in dB.";
        let mut entries =
            vec![theme::BEFORE_LEGEND, theme::AFTER_LEGEND, ("Gain", theme::GAIN, about_gain)];
        let has_outside = settings.uses(Id::BandLow)
            && !settings.uses(Id::Focus)
            && settings.outside_shares() != [0.0; 2];
        entries.extend(has_outside.then_some(theme::OUTSIDE_LEGEND));
        let right = notices::show(ui, tag, &settings, monitor);
        widgets::legend(ui, tag.left_center() + vec2(6.0, 0.0), right, &entries);
        widgets::describe(
            ui,
            tag.with_max_x(tag.left()),
            Role::Image,
            &format!("Trace of the gain down to {} dB", axes.gain_db[1]),
        );

        if monitor.is_frozen {
            response.on_hover_cursor(CursorIcon::Grab);
        }
        for id in [Id::Threshold, Id::Target].into_iter().filter(|&id| settings.uses(id)) {
            level::draggable(ui, &axes, id, edits);
        }
        if let Some(threshold_db) = threshold_db.filter(|_| settings.auto) {
            level::found(ui, &axes, threshold_db, monitor.found_or_usual().peak_db(), edits);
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

/// The top of a scale that has room for `db`.
pub fn fitted_db(db: f32) -> f32 {
    3.0 * (db.max(FAINTEST_DB) / 3.0).ceil()
}

//! The key and the main behind the curve, standing still on the trigger.

use egui::{Painter, Rangef, pos2};
use trundle_dsp::{Sweep, db_to_gain, gain_to_db, peak};

use super::plane::{Plane, TIMES};
use crate::editor::listening::{Extremes, History};
use crate::editor::scope::{fitted_db, solid};
use crate::editor::shapes::{band, line};
use crate::editor::theme;

/// Pixels to a column.
const COLUMN: f32 = 1.0;
/// The scales fit this much of the past, so that they seldom move.
const SCALE_SECONDS: f32 = 4.0;

/// Draws the latest playing of the curve up to the playhead, and the one before it after that. Returns
/// the playhead's time in the curve.
pub fn paint(painter: &Painter, plane: &Plane, history: &History, range_db: f32) -> Option<f32> {
    let now = history.span().end as f64;
    let time_in = |sweep: &Sweep| ((now - sweep.start) / sweep.length_samples) as f32;
    // A sweep takes over when it starts, so that the last one is seen to its end.
    let mut sweeps = history.sweeps.iter().rev().filter(|sweep| sweep.start <= now);
    let latest = sweeps.next()?;
    let playhead = time_in(latest);
    let start = latest.start as i64 - (SCALE_SECONDS * history.sample_rate) as i64;
    let recent = history.extremes(start..(latest.start + latest.length_samples) as i64)?;
    let scale = |highest: f32| db_to_gain(fitted_db(gain_to_db(highest)));
    let scales = [scale(peak(&recent.key)), scale(peak(&recent.main).max(peak(&recent.output)))];

    let split = plane.x(playhead).min(plane.well.right());
    let parts =
        [(Some(latest), plane.well.left()..=split), (sweeps.next(), split..=plane.well.right())];
    for (sweep, across) in parts {
        let across = Rangef::from(across);
        if let Some(sweep) = sweep.filter(|_| across.span() > 0.0) {
            let painter =
                painter.with_clip_rect(egui::Rect::from_x_y_ranges(across, plane.well.y_range()));
            paint_sweep(&painter, plane, history, sweep, scales, range_db);
        }
    }
    (playhead < *TIMES.end()).then_some(playhead)
}

fn paint_sweep(
    painter: &Painter,
    plane: &Plane,
    history: &History,
    sweep: &Sweep,
    [key_scale, main_scale]: [f32; 2],
    range_db: f32,
) {
    let frames_per_pixel = sweep.length_samples / f64::from(plane.x(1.0) - plane.x(0.0));
    let position = |x: f32| (sweep.start + f64::from(x - plane.x(0.0)) * frames_per_pixel) as i64;
    let column = |index: u16| {
        let x = plane.well.left() + COLUMN * f32::from(index);
        let first = position(x);
        Some((x, history.extremes(first..position(x + COLUMN).max(first + 1))?))
    };
    let columns: Vec<(f32, Extremes)> =
        (0..=(plane.well.width() / COLUMN) as u16).filter_map(column).collect();
    let y = |share: f32| {
        plane.well.center().y - share.clamp(-2.0, 2.0) * (0.5 * plane.well.height() - 16.0)
    };

    let column_seconds = f64::from(COLUMN) * frames_per_pixel / f64::from(history.sample_rate);
    let main_y = |sample: f32| y(sample / main_scale);
    solid(
        painter,
        &columns,
        |column| column.main,
        column_seconds,
        &main_y,
        theme::BEFORE.gamma_multiply(0.6),
    );
    solid(
        painter,
        &columns,
        |column| column.output,
        column_seconds,
        &main_y,
        theme::AFTER.gamma_multiply(0.6),
    );
    if columns.iter().any(|(_, column)| column.key != [0.0; 2]) {
        let key_y = |sample: f32| y(sample / key_scale);
        let edges =
            columns.iter().map(|(x, column)| (*x, key_y(column.key[1]), key_y(column.key[0])));
        band(painter, edges, theme::LOWER.gamma_multiply(0.7));
        let middles = columns
            .iter()
            .map(|(x, column)| pos2(*x, key_y(0.5 * (column.key[0] + column.key[1]))));
        line(painter, middles, 1.0, theme::LOWER.gamma_multiply(0.7));
    }
    if range_db > 0.0 {
        let heard =
            columns.iter().map(|(x, column)| pos2(*x, plane.y(-column.gain_db() / range_db)));
        line(painter, heard, 1.2, theme::TEXT.gamma_multiply(0.75));
    }
}

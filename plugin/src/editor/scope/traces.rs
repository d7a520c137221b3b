//! What the scope draws.

use std::f64::consts::TAU;
use std::ops::Range;

use egui::{Color32, Painter, Pos2, Shape, Stroke, pos2};
use trundle_dsp::{Contact, Side, db_to_gain};

use super::axes::Axes;
use crate::editor::listening::{Extremes, History};
use crate::editor::shapes::{band, line};
use crate::editor::theme;

/// Frontier points are dots once they are this many pixels apart.
const DOT_SPACING: f32 = 5.0;
/// The circle is drawn once its radius is this share of the scope's width. Less is a sliver.
const SMALLEST_CIRCLE: f64 = 0.04;
/// With fewer frames than this to a pixel, the wave is a line and not a band.
const LINE_FRAMES: f64 = 12.0;

/// The main is drawn as a solid shape over its cycles, which may be this long. Zoomed in until half of
/// that is over `LONGEST_REACH` columns, it is drawn as a wave.
const CYCLE_SECONDS: f64 = 0.028;
const LONGEST_REACH: f64 = 41.0;

/// Picks a signal's lowest and highest.
type Part = fn(&Extremes) -> [f32; 2];

/// More cost time on a large screen, and show nothing new.
const MOST_COLUMNS: f32 = 1100.0;

/// The history, cut into columns of a point or of a frame, whichever is wider. They are tied to the
/// audio and not to the screen, so that a scrolling wave does not shimmer.
fn columns(axes: &Axes, history: &History, range: Range<i64>) -> Vec<(f32, Extremes)> {
    let frames = (axes.span / f64::from(axes.wave.width().min(MOST_COLUMNS))).max(1.0) as i64;
    let column = |index: i64| {
        let start = index * frames;
        Some((
            axes.x(start as f64 + (frames - 1) as f64 / 2.0),
            history.extremes(start..start + frames)?,
        ))
    };
    (range.start.div_euclid(frames)..=range.end.div_euclid(frames)).filter_map(column).collect()
}

/// Draws everything within the painter's clip. The circle rests at `circle_at`, if the zoom gives it
/// room. The key is coloured over `threshold_db`.
pub fn paint(
    painter: &Painter,
    axes: &Axes,
    history: &History,
    [shows_follower, shows_control]: [bool; 2],
    threshold_db: Option<f32>,
    circle_at: f64,
) {
    let [first, last] =
        [painter.clip_rect().left(), painter.clip_rect().right()].map(|x| axes.position(x) as i64);
    let positions = first.max(axes.positions().start) - 1..last.min(axes.positions().end) + 1;
    let columns = columns(axes, history, positions.clone());
    let is_close = axes.span / f64::from(axes.wave.width()) < LINE_FRAMES;
    let wave = |painter: &Painter, range: Part, y: &dyn Fn(f32) -> f32, colours: [Color32; 2]| {
        band(
            painter,
            columns
                .iter()
                .map(|(x, column)| (*x, y(range(column)[1]) - 0.5, y(range(column)[0]) + 0.5)),
            colours[0],
        );
        if is_close {
            line(
                painter,
                columns
                    .iter()
                    .map(|(x, column)| pos2(*x, y(0.5 * range(column).iter().sum::<f32>()))),
                1.3,
                colours[1],
            );
        }
    };
    let trace = |level: fn(&Extremes) -> f32| {
        columns.iter().map(move |(x, column)| pos2(*x, axes.y(level(column))))
    };

    let upper = painter.with_clip_rect(axes.wave);
    let body =
        columns.iter().map(|(x, column)| (*x, axes.y(column.envelope), axes.y(-column.envelope)));
    band(&upper, body, theme::WAVE.gamma_multiply(0.16));
    wave(
        &upper,
        |column| column.key,
        &|sample| axes.y(sample),
        [theme::WAVE.gamma_multiply(0.75), theme::DIM.gamma_multiply(0.8)],
    );
    if let Some(threshold) = threshold_db.map(db_to_gain) {
        let over = axes.wave.with_max_y(axes.y(threshold));
        let under = axes.wave.with_min_y(axes.y(-threshold));
        for part in [over, under] {
            let colours = [theme::OVER; 2];
            wave(
                &upper.with_clip_rect(part),
                |column| column.key,
                &|sample| axes.y(sample),
                colours,
            );
        }
    }
    voices(&upper, axes, &columns);
    if shows_follower {
        line(&upper, trace(|column| column.follower), 1.5, theme::FOLLOWER);
    }
    line(&upper, trace(|column| column.envelope), 2.2, theme::ENVELOPE);
    if shows_control {
        line(&upper, trace(|column| column.control), 2.2, theme::CONTROL);
    }
    for (side, sign, colour) in
        [(Side::Upper, 1.0, theme::UPPER), (Side::Lower, -1.0, theme::LOWER)]
    {
        let contacts: Vec<&Contact> = history.contacts(side, positions.clone()).collect();
        frontier(&upper, axes, &contacts, colour);
        let resting = contacts
            .partition_point(|contact| (contact.position as f64) < circle_at)
            .clamp(1, contacts.len().max(2) - 1);
        if let Some(&[left, right]) = contacts.get(resting - 1..=resting) {
            circle(&upper, axes, [left, right], sign, colour);
        }
    }

    let lower = painter.with_clip_rect(axes.gain);
    let column_seconds =
        axes.span / f64::from(axes.wave.width().min(MOST_COLUMNS) * history.sample_rate);
    let sounds: [(Part, Color32); 2] =
        [(|column| column.main, theme::BEFORE), (|column| column.output, theme::AFTER)];
    for (range, colour) in sounds {
        let y = |sample| axes.main_y(sample);
        match column_seconds * LONGEST_REACH < 0.5 * CYCLE_SECONDS {
            true => wave(&lower, range, &y, [colour; 2]),
            false => solid(&lower, &columns, range, column_seconds, &y, colour),
        }
    }
    let starts = history.sweeps.iter().map(|sweep| sweep.start);
    starts
        .filter(|&start| positions.contains(&(start as i64)))
        .for_each(|start| trigger(&upper, axes, start, theme::THRESHOLD));
    for &start in history.passed_over.iter().filter(|start| positions.contains(start)) {
        trigger(&upper, axes, start as f64, theme::PASSED_OVER);
    }
    line(
        &lower,
        columns.iter().map(|(x, column)| pos2(*x, axes.gain_y(column.gain_db()))),
        1.8,
        theme::GAIN,
    );
}

/// Draws a signal as a solid shape over its cycles.
pub fn solid(
    painter: &Painter,
    columns: &[(f32, Extremes)],
    range: Part,
    column_seconds: f64,
    y: &dyn Fn(f32) -> f32,
    colour: Color32,
) {
    let reach = (0.5 * CYCLE_SECONDS / column_seconds).min(LONGEST_REACH) as usize;
    let [lows, highs] = [(0, -1.0), (1, 1.0)].map(|(end, sign)| {
        outline(columns.iter().map(|column| sign * range(&column.1)[end]).collect(), reach)
    });
    let edges = columns.iter().zip(lows).zip(highs);
    band(
        painter,
        edges.map(|((column, low), high)| (column.0, y(high) - 0.5, y(-low) + 0.5)),
        colour,
    );
}

/// Marks where Voice only hears a voice: a tint, with a bar along its top.
fn voices(painter: &Painter, axes: &Axes, columns: &[(f32, Extremes)]) {
    let runs = columns.chunk_by(|a, b| a.1.has_voice == b.1.has_voice);
    for run in runs.filter(|run| run[0].1.has_voice) {
        let area = axes.wave.with_min_x(run[0].0).with_max_x(run[run.len() - 1].0 + 1.0);
        painter.rect_filled(area, 0.0, theme::VOICE.gamma_multiply(0.07));
        painter.rect_filled(area.with_max_y(area.top() + 3.0), 0.0, theme::VOICE);
    }
}

/// Marks where Shape's curve starts.
fn trigger(painter: &Painter, axes: &Axes, position: f64, colour: Color32) {
    let (x, top) = (axes.x(position), axes.wave.top());
    painter.vline(x, axes.wave.y_range(), (1.0, colour.gamma_multiply(0.5)));
    let corners = vec![pos2(x - 5.0, top), pos2(x + 5.0, top), pos2(x, top + 9.0)];
    painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
}

/// Fills the dips that are narrower than twice `reach`, and leaves edges where they are.
fn outline(mut heights: Vec<f32>, reach: usize) -> Vec<f32> {
    for sign in [1.0, -1.0] {
        let near = |index: usize| {
            &heights[index.saturating_sub(reach)..heights.len().min(index + reach + 1)]
        };
        let furthest = |index: usize| {
            sign * near(index).iter().fold(f32::MIN, |most, height| {
                if sign * height > most { sign * height } else { most }
            })
        };
        heights = (0..heights.len()).map(furthest).collect();
    }
    heights
}

fn place(axes: &Axes, contact: &Contact) -> Pos2 {
    pos2(axes.x(contact.position as f64), axes.y(contact.sample))
}

fn frontier(painter: &Painter, axes: &Axes, contacts: &[&Contact], colour: Color32) {
    // Of points that crowd one column, the furthest out stands for the rest.
    let crowds = contacts
        .chunk_by(|a, b| axes.x(a.position as f64) as i32 == axes.x(b.position as f64) as i32);
    let points = crowds
        .filter_map(|crowd| crowd.iter().max_by(|a, b| a.sample.abs().total_cmp(&b.sample.abs())));
    line(painter, points.map(|contact| place(axes, contact)), 1.2, colour);
    let spacing = painter.clip_rect().width() / contacts.len() as f32;
    if spacing >= DOT_SPACING {
        let dots = contacts.iter().filter(|contact| contact.sample != 0.0);
        painter.extend(dots.map(|contact| {
            Shape::circle_filled(place(axes, contact), (1.2 + spacing / 12.0).min(3.5), colour)
        }));
    }
}

/// The detector's own circle. It is round in its plane of time against dB, so the dB view shows an
/// ellipse, and the linear view an egg.
fn circle(painter: &Painter, axes: &Axes, contacts: [&Contact; 2], sign: f32, colour: Color32) {
    let Some(circle) = contacts[0]
        .circle_to(contacts[1])
        .filter(|_| contacts.iter().all(|contact| contact.sample != 0.0))
    else {
        return;
    };
    if circle.radius_samples < SMALLEST_CIRCLE * axes.span {
        return;
    }
    let rim = |turn: f64| {
        let (sine, cosine) = (TAU * turn).sin_cos();
        let level = db_to_gain((circle.level_db + circle.radius_db * sine) as f32);
        pos2(axes.x(circle.position + circle.radius_samples * cosine), axes.y(sign * level))
    };
    let turns = |count: u8| (0..=count).map(|step| f64::from(step) / 160.0);
    band(
        painter,
        turns(80).map(|turn| (rim(turn).x, rim(turn).y, rim(-turn).y)),
        colour.gamma_multiply(0.1),
    );
    line(painter, turns(160).map(rim), 1.5, colour);
    for contact in contacts {
        painter.circle_stroke(place(axes, contact), 6.0, Stroke::new(1.5, colour));
    }
}

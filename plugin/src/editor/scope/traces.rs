//! What the scope draws.

use std::f64::consts::TAU;
use std::ops::Range;

use egui::{Color32, Painter, Pos2, Shape, Stroke, pos2};
use trundle_dsp::{Contact, Side, db_to_gain, peak};

use super::axes::Axes;
use crate::editor::listening::{Extremes, History};
use crate::editor::shapes::{band, line, wave};
use crate::editor::theme;

/// Frontier points are dots once they are this many pixels apart.
const DOT_SPACING: f32 = 5.0;
/// The circle is drawn once its radius is this share of the scope's width. Less is a sliver.
const SMALLEST_CIRCLE: f64 = 0.04;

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
/// room. The key is brighter over `threshold_db`.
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
    let trace = |level: fn(&Extremes) -> f32| {
        columns.iter().map(move |(x, column)| pos2(*x, axes.y(level(column))))
    };

    let upper = painter.with_clip_rect(axes.wave);
    let body =
        columns.iter().map(|(x, column)| (*x, axes.y(column.envelope), axes.y(-column.envelope)));
    band(&upper, body, theme::KEY.gamma_multiply(0.08));
    let key = columns.iter().map(|(x, column)| (*x, axes.y(column.key[1]), axes.y(column.key[0])));
    let key: Vec<_> = key.collect();
    wave(&upper, &key, theme::faint(theme::KEY, if threshold_db.is_some() { 0.45 } else { 0.8 }));
    if let Some(threshold) = threshold_db.map(db_to_gain) {
        for over in
            [axes.wave.with_max_y(axes.y(threshold)), axes.wave.with_min_y(axes.y(-threshold))]
        {
            wave(&upper.with_clip_rect(over), &key, theme::KEY);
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
    let colour = theme::FRONTIER;
    for (side, sign) in [(Side::Upper, 1.0), (Side::Lower, -1.0)] {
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
    main_waves(&lower, &columns, &[theme::BEFORE, theme::AFTER], &|sample| axes.main_y(sample));
    let starts = history.sweeps.iter().map(|sweep| sweep.start);
    starts
        .filter(|&start| positions.contains(&(start as i64)))
        .for_each(|start| trigger(&upper, axes, start, theme::THRESHOLD));
    for &start in history.passed_over.iter().filter(|start| positions.contains(start)) {
        trigger(&upper, axes, start as f64, theme::PASSED_OVER);
    }
    for side in
        (0..2).filter(|&side| columns.iter().any(|column| column.1.outside_db()[side] < -0.05))
    {
        let gains =
            columns.iter().map(|(x, column)| pos2(*x, axes.gain_y(column.outside_db()[side])));
        line(&lower, gains, 1.2, theme::OUTSIDE);
    }
    line(
        &lower,
        columns.iter().map(|(x, column)| pos2(*x, axes.gain_y(column.gain_db()))),
        1.8,
        theme::GAIN,
    );
}

/// Draws the main before and, given a second colour, after. The larger goes behind, so that both can be seen.
pub fn main_waves(
    painter: &Painter,
    columns: &[(f32, Extremes)],
    colours: &[Color32],
    y: &dyn Fn(f32) -> f32,
) {
    let span =
        |column: &Extremes, is_after: bool| if is_after { column.output } else { column.main };
    let size = |is_after: bool| -> f32 {
        columns.iter().map(|column| peak(&span(&column.1, is_after))).sum()
    };
    let is_boosted = size(true) > 1.1 * size(false);
    for is_after in [is_boosted, !is_boosted] {
        let edges = columns
            .iter()
            .map(|(x, column)| (*x, y(span(column, is_after)[1]), y(span(column, is_after)[0])));
        if let Some(&colour) = colours.get(usize::from(is_after)) {
            wave(painter, &Vec::from_iter(edges), colour);
        }
    }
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

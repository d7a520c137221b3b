//! What the scope draws.

use std::f64::consts::TAU;

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, pos2};
use trundle_dsp::{Contact, Side, db_to_gain, gain_to_db};

use super::axes::Axes;
use crate::editor::history::{Extremes, History};
use crate::editor::theme;

/// Frontier points are dots once they are this many pixels apart.
const DOT_SPACING: f32 = 5.0;
/// The circle is drawn once its radius is this share of the scope's width. Less is a sliver.
const SMALLEST_CIRCLE: f64 = 0.04;
/// With fewer frames than this to a pixel, the wave is a line and not a band.
const LINE_FRAMES: f64 = 12.0;

/// The history, cut into columns of a pixel or of a frame, whichever is wider. They are tied to the
/// audio and not to the screen, so that a scrolling wave does not shimmer.
fn columns(axes: &Axes, history: &History, pixels_per_point: f32) -> Vec<(f32, Extremes)> {
    let frames = (axes.span / f64::from(axes.wave.width() * pixels_per_point)).max(1.0) as i64;
    let range = axes.positions();
    let column = |index: i64| {
        let start = index * frames;
        Some((
            axes.x(start as f64 + (frames - 1) as f64 / 2.0),
            history.extremes(start..start + frames)?,
        ))
    };
    (range.start.div_euclid(frames)..=range.end.div_euclid(frames)).filter_map(column).collect()
}

/// Fills between the two heights that go with each x.
fn band(edges: impl Iterator<Item = (f32, f32, f32)>, colour: Color32) -> Shape {
    let mut mesh = Mesh::default();
    for ((x, from, to), index) in edges.zip((0u32..).step_by(2)) {
        mesh.colored_vertex(pos2(x, from), colour);
        mesh.colored_vertex(pos2(x, to), colour);
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    mesh.into()
}

/// Separate paths: one joined path throws spikes at the sharp turns of dense data, and egui snaps
/// plain segments to pixels, which leaves gaps.
fn line(
    painter: &Painter,
    points: impl Iterator<Item = Pos2> + Clone,
    width: f32,
    colour: Color32,
) {
    painter.extend(
        points
            .clone()
            .zip(points.skip(1))
            .map(|(from, to)| Shape::line(vec![from, to], Stroke::new(width, colour))),
    );
}

/// Draws everything. The circle rests at `circle_at`, if the zoom gives it room.
pub fn paint(
    painter: &Painter,
    axes: &Axes,
    history: &History,
    shows_follower: bool,
    circle_at: f64,
) {
    let columns = columns(axes, history, painter.pixels_per_point());
    let trace = |level: fn(&Extremes) -> f32| {
        columns.iter().map(move |(x, column)| pos2(*x, axes.y(level(column))))
    };

    let wave = painter.with_clip_rect(axes.wave);
    let body =
        columns.iter().map(|(x, column)| (*x, axes.y(column.envelope), axes.y(-column.envelope)));
    wave.add(band(body, theme::WAVE.gamma_multiply(0.16)));
    wave.add(band(
        columns.iter().map(|(x, column)| (*x, axes.y(column.high) - 0.5, axes.y(column.low) + 0.5)),
        theme::WAVE,
    ));
    if axes.span / f64::from(axes.wave.width()) < LINE_FRAMES {
        line(
            &wave,
            trace(|column| 0.5 * (column.low + column.high)),
            1.3,
            theme::DIM.gamma_multiply(0.8),
        );
    }
    if shows_follower {
        line(&wave, trace(|column| column.follower), 1.5, theme::FOLLOWER);
    }
    line(&wave, trace(|column| column.envelope), 2.2, theme::ENVELOPE);
    for (side, sign, colour) in
        [(Side::Upper, 1.0, theme::UPPER), (Side::Lower, -1.0, theme::LOWER)]
    {
        let contacts: Vec<&Contact> = history.contacts(side, axes.positions()).collect();
        frontier(&wave, axes, &contacts, colour);
        let resting = contacts
            .partition_point(|contact| (contact.position as f64) < circle_at)
            .clamp(1, contacts.len().max(2) - 1);
        if let Some(&[left, right]) = contacts.get(resting - 1..=resting) {
            circle(&wave, axes, [left, right], sign, colour);
        }
    }

    let gain = painter.with_clip_rect(axes.gain);
    let curve = columns.iter().map(|(x, column)| pos2(*x, axes.gain_y(gain_to_db(column.gain))));
    gain.add(band(
        curve.clone().map(|point| (point.x, axes.gain_y(0.0), point.y)),
        theme::GAIN.gamma_multiply(0.22),
    ));
    line(&gain, curve, 1.6, theme::GAIN);
}

fn place(axes: &Axes, contact: &Contact) -> Pos2 {
    pos2(axes.x(contact.position as f64), axes.y(contact.sample))
}

fn frontier(painter: &Painter, axes: &Axes, contacts: &[&Contact], colour: Color32) {
    line(painter, contacts.iter().map(|contact| place(axes, contact)), 1.2, colour);
    let spacing = axes.wave.width() / contacts.len() as f32;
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
    painter.add(band(
        turns(80).map(|turn| (rim(turn).x, rim(turn).y, rim(-turn).y)),
        colour.gamma_multiply(0.1),
    ));
    line(painter, turns(160).map(rim), 1.5, colour);
    for contact in contacts {
        painter.circle_stroke(place(axes, contact), 6.0, Stroke::new(1.5, colour));
    }
}

/// A dashed line across `rect`.
pub fn dashed(painter: &Painter, rect: Rect, y: f32, stroke: Stroke) {
    painter.extend(Shape::dashed_line(
        &[pos2(rect.left(), y), pos2(rect.right(), y)],
        stroke,
        6.0,
        4.0,
    ));
}

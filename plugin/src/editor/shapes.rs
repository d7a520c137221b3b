//! Traces of many points, as one mesh each.

use egui::{Color32, Mesh, Painter, Pos2, Shape, Stroke, pos2};

/// Fills between the two heights that go with each x.
pub fn band(painter: &Painter, edges: impl Iterator<Item = (f32, f32, f32)>, colour: Color32) {
    let mut mesh = Mesh::default();
    for ((x, from, to), index) in edges.zip((0u32..).step_by(2)) {
        mesh.colored_vertex(pos2(x, from), colour);
        mesh.colored_vertex(pos2(x, to), colour);
        if index > 0 {
            mesh.indices.extend([index - 2, index - 1, index, index - 1, index, index + 1]);
        }
    }
    painter.add(mesh);
}

/// Each stretch is a strip of its own with soft edges. egui's joined path throws spikes at the sharp
/// turns of dense data, and a path for each stretch takes five times as long.
pub fn line(
    painter: &Painter,
    mut points: impl Iterator<Item = Pos2>,
    width: f32,
    colour: Color32,
) {
    let Some(mut from) = points.next() else { return };
    let (mut mesh, pixel) = (Mesh::default(), 1.0 / painter.pixels_per_point());
    let [core, rim] = [(width - pixel).max(0.0) / 2.0, (width + pixel) / 2.0];
    let across = [
        (-rim, Color32::TRANSPARENT),
        (-core, colour),
        (core, colour),
        (rim, Color32::TRANSPARENT),
    ];
    for to in points {
        let (normal, first) = ((to - from).normalized().rot90(), mesh.vertices.len() as u32);
        for (offset, colour) in across {
            mesh.colored_vertex(from + offset * normal, colour);
            mesh.colored_vertex(to + offset * normal, colour);
        }
        mesh.indices.extend(
            [0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 5, 4, 5, 6, 5, 6, 7].map(|corner| first + corner),
        );
        from = to;
    }
    painter.add(mesh);
}

/// The same as `band`, with soft edges. It is a line where the two heights meet. `colour` must be opaque.
pub fn wave(
    painter: &Painter,
    edges: impl Iterator<Item = (f32, f32, f32)> + Clone,
    colour: Color32,
) {
    let rim = colour.gamma_multiply(0.6);
    band(painter, edges.clone(), colour);
    line(painter, edges.clone().map(|(x, top, _)| pos2(x, top)), 1.0, rim);
    line(painter, edges.map(|(x, _, bottom)| pos2(x, bottom)), 1.0, rim);
}

pub fn dashed(painter: &Painter, points: &[Pos2], stroke: Stroke) {
    painter.extend(Shape::dashed_line(points, stroke, 6.0, 4.0));
}

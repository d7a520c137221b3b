//! Traces of many points, as one mesh each.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, pos2};

/// With room for this many vertices and triangles for each of `points`. Growing a large one takes longer than filling it.
fn mesh_for(points: &impl Iterator, [vertices, triangles]: [usize; 2]) -> Mesh {
    let (mut mesh, count) = (Mesh::default(), points.size_hint().0);
    mesh.reserve_vertices(vertices * count);
    mesh.reserve_triangles(triangles * count);
    mesh
}

/// Fills between the two heights that go with each x.
pub fn band(painter: &Painter, edges: impl Iterator<Item = (f32, f32, f32)>, colour: Color32) {
    let mut mesh = mesh_for(&edges, [2, 2]);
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
    let Some(mut last) = points.next() else { return };
    let pixel = 1.0 / painter.pixels_per_point();
    let [core, rim] = [(width - pixel).max(0.0) / 2.0, (width + pixel) / 2.0];
    let clear = Color32::TRANSPARENT;
    let across = match core > 0.0 {
        true => &[(-rim, clear), (-core, colour), (core, colour), (rim, clear)][..],
        false => &[(-rim, clear), (0.0, colour), (rim, clear)],
    };
    let corners = &[0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 5, 4, 5, 6, 5, 6, 7][..6 * (across.len() - 1)];
    let mut mesh = mesh_for(&points, [2 * across.len(), corners.len() / 3]);
    let shown = painter.clip_rect().expand(rim);
    for to in points {
        let from = std::mem::replace(&mut last, to);
        if !shown.intersects(Rect::from_two_pos(from, to)) {
            continue;
        }
        let (normal, first) = ((to - from).normalized().rot90(), mesh.vertices.len() as u32);
        for &(offset, colour) in across {
            mesh.colored_vertex(from + offset * normal, colour);
            mesh.colored_vertex(to + offset * normal, colour);
        }
        mesh.indices.extend(corners.iter().map(|corner| first + corner));
    }
    painter.add(mesh);
}

/// The same as `band`, with soft edges. It is a line where the two heights meet. `colour` must be opaque.
pub fn wave(painter: &Painter, edges: &[(f32, f32, f32)], colour: Color32) {
    let rim = colour.gamma_multiply(0.6);
    band(painter, edges.iter().copied(), colour);
    line(painter, edges.iter().map(|&(x, top, _)| pos2(x, top)), 1.0, rim);
    line(painter, edges.iter().map(|&(x, _, bottom)| pos2(x, bottom)), 1.0, rim);
}

pub fn dashed(painter: &Painter, points: &[Pos2], stroke: Stroke) {
    painter.extend(Shape::dashed_line(points, stroke, 6.0, 4.0));
}

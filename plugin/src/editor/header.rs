//! The top bar: name, size, mode, undo, A/B and bypass.

use egui::{Align2, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};
use trundle_dsp::{Effect, Id};

use super::edits::Edits;
use super::theme::{self, GAP};
use super::widgets::{self, Help, Icon};
use crate::view::View;

const HEIGHT: f32 = 28.0;
/// Under this width the name gives its room to the presets.
const ROOMY: f32 = 1020.0;

/// Returns the room that is left for the presets.
pub fn show(ui: &Ui, rect: Rect, view: &mut View, edits: &mut Edits) -> Rect {
    let (is_roomy, mut left) = (rect.width() >= ROOMY, rect.left());
    let mut slot = |gap: f32, width: f32| {
        left += gap + width;
        Rect::from_min_size(pos2(left - width, rect.center().y - HEIGHT / 2.0), vec2(width, HEIGHT))
    };
    logo(ui.painter(), slot(0.0, 36.0).center());
    if is_roomy {
        theme::text(
            ui.painter(),
            slot(4.0, 82.0).left_center(),
            Align2::LEFT_CENTER,
            "Trundle",
            22.0,
            theme::TEXT,
        );
    }
    // In this corner it stays in reach when the window has outgrown the screen.
    let scales = View::SCALES.map(|scale| {
        (
            format!("{:.0} %", 100.0 * scale),
            scale == view.scale,
            "The size of everything in the window.",
        )
    });
    if let Some(index) =
        widgets::pick(ui, slot(2.0, 62.0), "Size", "The size of everything in the window.", &scales)
    {
        view.rescale(View::SCALES[index]);
    }

    for (index, &effect) in Effect::ALL.iter().enumerate() {
        let place =
            slot(if index == 0 { GAP + 2.0 } else { 2.0 }, if is_roomy { 66.0 } else { 54.0 });
        let is_current = edits.settings.effect() == effect;
        if widgets::radio(ui, place, effect.name(), is_current).help(effect.help()).clicked() {
            edits.choose(effect);
        }
    }

    for (gap, name, icon, is_forward) in
        [(GAP + 2.0, "Undo", Icon::Undo, false), (2.0, "Redo", Icon::Redo, true)]
    {
        let can_go = edits.params.journal().can_go(is_forward);
        if widgets::icon(ui, slot(gap, HEIGHT), name, icon, can_go).help(name).clicked() {
            edits.go(is_forward);
        }
    }
    let is_b = view.desk.is_b;
    for (gap, name, is_current) in [(GAP, "A", !is_b), (2.0, "B", is_b)] {
        if widgets::radio(ui, slot(gap, 24.0), name, is_current)
            .help("Compare two sets of settings. The session keeps both.")
            .clicked()
            && !is_current
        {
            edits.swap_sides();
        }
    }
    if widgets::button(ui, slot(2.0, 44.0), "Copy", None)
        .help(if is_b { "Copy B to A." } else { "Copy A to B." })
        .clicked()
    {
        edits.copy_to_other_side();
    }

    let rest = slot(GAP + 2.0, 0.0).with_max_x(rect.right());
    let (presets, bypass) = rest.split_left_right_at_x(rest.right() - 60.0);
    widgets::switch(ui, bypass, Id::Bypass, "Bypass", edits);
    presets.with_max_x(presets.right() - GAP)
}

/// A circle resting on two peaks of a wave.
fn logo(painter: &Painter, centre: Pos2) {
    let wave = (-32..=32)
        .map(|step| step as f32 / 2.0)
        .map(|x| centre + vec2(x, 9.0 + 4.5 * (x * std::f32::consts::PI / 6.5).cos()));
    painter.add(Shape::line(wave.collect(), Stroke::new(1.6, theme::DIM)));
    painter.circle_stroke(centre - vec2(0.0, 4.5), 9.5, Stroke::new(2.0, theme::ACCENT));
}

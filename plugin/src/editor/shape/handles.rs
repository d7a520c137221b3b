//! Adding, moving, bending and deleting the curve's points, by mouse and by keyboard.

use egui::{
    CursorIcon, EventFilter, FontId, Key, LayerId, Order, PointerButton, Popup, Pos2, Rect,
    Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2,
};
use trundle_dsp::{CurvePoint, ShapeCurve};

use super::plane::Plane;
use crate::editor::edits::Edits;
use crate::editor::status::Status;
use crate::editor::theme;
use crate::editor::widgets::{Help, describe};

const REACH: f32 = 18.0;
/// An arrow key's step in depth and in bend, and in time with no grid. Shift makes it a tenth.
const STEP: f32 = 0.05;
/// A segment that is smaller than this many pixels either way has no room for its handle.
const LEAST_BENDABLE: Vec2 = vec2(24.0, 10.0);

const ABOUT_PLANE: &str = "Double-click to add a point. Drag a point to move it, or a ring to bend the line. Shift turns the grid off.";
const ABOUT_POINT: &str = "Drag or use the arrows; Shift is free of the grid. Double-click or Delete removes it. Right-click for more.";
const ABOUT_BEND: &str = "Drag up or down, or use the arrows, to bend the line. Double-click or Delete makes it straight.";

/// What the user has done to the points in this frame.
enum Change {
    Drag,
    Nudge,
    Once,
}

struct Handles<'a> {
    ui: &'a Ui,
    plane: &'a Plane,
    curve: ShapeCurve,
    points: Vec<CurvePoint>,
    change: Option<Change>,
    /// The point that is to have the keyboard next.
    focus: Option<usize>,
}

pub fn show(ui: &Ui, plane: &Plane, edits: &mut Edits, status: &mut Status) {
    let curve = edits.settings.curve;
    let mut handles =
        Handles { ui, plane, curve, points: curve.points().to_vec(), change: None, focus: None };
    handles.background();
    // Points come last, so that they are on top.
    (1..curve.points().len()).for_each(|index| handles.bend(index - 1));
    (0..curve.points().len()).for_each(|index| handles.point(index));

    let Some(change) = handles.change else { return };
    match ShapeCurve::new(&handles.points) {
        Err(_) => {
            status.alert(format!("A curve has from 2 to {} points.", ShapeCurve::MOST_POINTS))
        }
        Ok(curve) => {
            match change {
                Change::Drag => edits.drag_curve(curve),
                Change::Nudge | Change::Once => edits.set_curve(curve),
            }
            if matches!(change, Change::Nudge) {
                edits.nudge();
            }
            if let Some(index) = handles.focus {
                ui.memory_mut(|memory| memory.request_focus(point_id(ui, index)));
            }
        }
    }
}

/// What a point's menu offers.
#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Depth(f32),
    Straighten,
    Add,
    Delete,
}

fn point_menu(point: &Response, index: usize) -> Option<Wish> {
    let items = [
        ("Move to the top", Wish::Depth(0.0)),
        ("Move to the bottom", Wish::Depth(1.0)),
        ("Straighten the line after it", Wish::Straighten),
        ("Add a point after it", Wish::Add),
        ("Delete", Wish::Delete),
    ];
    let menu = Popup::context_menu(point).accessible_name(format!("Point {} menu", index + 1));
    let clicked = |ui: &mut Ui| items.map(|(name, wish)| ui.button(name).clicked().then_some(wish));
    menu.show(clicked)?.inner.into_iter().flatten().next()
}

fn point_id(ui: &Ui, index: usize) -> egui::Id {
    ui.scope_id().with(("point", index))
}

impl Handles<'_> {
    fn is_free(&self) -> bool {
        self.ui.input(|input| input.modifiers.shift)
    }

    fn is_pressed(&self, response: &Response, keys: &[Key]) -> bool {
        response.has_focus()
            && self.ui.input(|input| keys.iter().any(|&key| input.key_pressed(key)))
    }

    /// Steps to the right and down, from the arrow keys.
    fn arrows(&self, response: &Response) -> Vec2 {
        if !response.has_focus() {
            return Vec2::ZERO;
        }
        let filter = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        self.ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses = |key: Key| self.ui.input(|input| input.num_presses(key)) as f32;
        vec2(
            presses(Key::ArrowRight) - presses(Key::ArrowLeft),
            presses(Key::ArrowDown) - presses(Key::ArrowUp),
        )
    }

    fn step(&self) -> f32 {
        if self.is_free() { 0.1 * STEP } else { STEP }
    }

    fn handle(&self, id: egui::Id, place: Pos2, value: f32, label: &str) -> Response {
        let response = self.ui.interact(
            Rect::from_center_size(place, Vec2::splat(REACH)),
            id,
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::slider(true, (100.0 * value).into(), label));
        if response.has_focus() {
            theme::focus_ring(self.ui.painter(), response.rect);
        }
        response
    }

    fn background(&mut self) {
        let response =
            self.ui.interact(self.plane.well, self.ui.scope_id().with("plane"), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Curve editor"));
        if let Some(place) = response.interact_pointer_pos().filter(|_| response.double_clicked()) {
            let point = self.plane.point_at(place, !self.is_free());
            self.points
                .insert(self.points.partition_point(|known| known.time <= point.time), point);
            self.change = Some(Change::Once);
        }
        response.help(ABOUT_PLANE);
    }

    fn point(&mut self, index: usize) {
        let known = self.curve.points();
        let (point, place) = (known[index], self.plane.place(known[index]));
        let response = self.handle(
            point_id(self.ui, index),
            place,
            point.depth,
            &format!("Point {}", index + 1),
        );
        let radius = if response.hovered() || response.dragged() { 6.5 } else { 5.0 };
        self.ui.painter().circle(place, radius, theme::GAIN, Stroke::new(1.5, theme::WELL));
        if response.hovered() || response.dragged() || response.has_focus() {
            self.readout(point);
        }
        let response = response.on_hover_cursor(CursorIcon::Move).help(ABOUT_POINT);
        let wish = point_menu(&response, index);
        if self.change.is_some() {
            return;
        }

        let earliest = index.checked_sub(1).map_or(0.0, |before| known[before].time);
        let latest = known.get(index + 1).map_or(1.0, |after| after.time);
        let (arrows, is_free, step) = (self.arrows(&response), self.is_free(), self.step());
        let mut moved = None;
        if let Some(place) =
            response.interact_pointer_pos().filter(|_| response.dragged_by(PointerButton::Primary))
        {
            let to = self.plane.point_at(place, !is_free);
            moved = Some((to.time, to.depth, Change::Drag));
        } else if arrows != Vec2::ZERO {
            let steps = f32::from(self.plane.steps);
            let time = match self.plane.steps == 0 || is_free || arrows.x == 0.0 {
                true => point.time + step * arrows.x,
                // To the next line, also from between two.
                false => (point.time * steps + arrows.x - 0.49 * arrows.x.signum()).round() / steps,
            };
            moved = Some((time, point.depth + step * arrows.y, Change::Nudge));
        } else if let Some(Wish::Depth(depth)) = wish {
            moved = Some((point.time, depth, Change::Once));
        } else if wish == Some(Wish::Straighten) {
            self.points[index].bend = 0.0;
            self.change = Some(Change::Once);
        } else if response.double_clicked()
            || wish == Some(Wish::Delete)
            || self.is_pressed(&response, &[Key::Delete, Key::Backspace])
        {
            self.points.remove(index);
            self.focus = response.has_focus().then_some(index.saturating_sub(1));
            self.change = Some(Change::Once);
        } else if wish == Some(Wish::Add) || self.is_pressed(&response, &[Key::Enter]) {
            let time = 0.5 * (point.time + latest);
            self.points.insert(index + 1, CurvePoint::new(time, self.curve.depth_at(time)));
            self.focus = response.has_focus().then_some(index + 1);
            self.change = Some(Change::Once);
        }
        if let Some((time, depth, change)) = moved {
            self.points[index].time = time.clamp(earliest, latest);
            self.points[index].depth = depth.clamp(0.0, 1.0);
            self.change = Some(change);
        }
    }

    /// Writes a point's time and depth beside it.
    fn readout(&self, point: CurvePoint) {
        let (plane, painter) = (
            self.plane,
            self.ui.ctx().layer_painter(LayerId::new(Order::Tooltip, self.ui.scope_id())),
        );
        let words =
            format!("{}, {:.1} dB", plane.time_text(point.time), plane.level_db(point.depth));
        let text = painter.layout_no_wrap(
            words.clone(),
            FontId::proportional(theme::SMALL + 1.0),
            theme::TEXT,
        );
        let (size, place) = (text.size() + vec2(14.0, 6.0), plane.place(point));
        let y = if place.y < plane.well.top() + 36.0 { place.y + 22.0 } else { place.y - 22.0 };
        let x = plane.well.x_range().shrink(size.x / 2.0).clamp(place.x);
        let tag = Rect::from_center_size(pos2(x, y), size);
        painter.rect_filled(tag, theme::ROUNDING, theme::RAISED);
        painter.galley(tag.center() - text.size() / 2.0, text, theme::TEXT);
        describe(self.ui, tag, Role::Status, &format!("At {words}"));
    }

    /// The handle of the segment that starts at `index`.
    fn bend(&mut self, index: usize) {
        let [from, to] = [index, index + 1].map(|index| self.curve.points()[index]);
        let size = (self.plane.place(to) - self.plane.place(from)).abs();
        if size.x < LEAST_BENDABLE.x || size.y < LEAST_BENDABLE.y {
            return;
        }
        let time = 0.5 * (from.time + to.time);
        let place = self.plane.place(CurvePoint::new(time, self.curve.depth_at(time)));
        let id = self.ui.scope_id().with(("bend", index));
        let response = self.handle(id, place, from.bend, &format!("Bend {}", index + 1));
        let radius = if response.hovered() || response.dragged() { 5.0 } else { 3.5 };
        self.ui.painter().circle(place, radius, theme::WELL, Stroke::new(1.5, theme::GAIN));
        let response = response.on_hover_cursor(CursorIcon::ResizeVertical).help(ABOUT_BEND);
        if self.change.is_some() {
            return;
        }

        let (arrows, rise) = (self.arrows(&response), to.depth - from.depth);
        let (bend, change) = match response.interact_pointer_pos() {
            Some(place) if response.dragged_by(PointerButton::Primary) => {
                let depth = self.plane.point_at(place, false).depth;
                (CurvePoint::bend_through((depth - from.depth) / rise), Change::Drag)
            }
            _ if arrows != Vec2::ZERO => {
                (from.bend + self.step() * (arrows.x - rise.signum() * arrows.y), Change::Nudge)
            }
            _ if response.double_clicked()
                || self.is_pressed(&response, &[Key::Delete, Key::Backspace]) =>
            {
                (0.0, Change::Once)
            }
            _ => return,
        };
        self.points[index].bend = bend.clamp(-1.0, 1.0);
        self.change = Some(change);
    }
}

//! Shape's mode, its curve and its displays.

use trundle_dsp::{CurvePoint, ShapeCurve, Trigger};

use super::*;

fn in_shape() -> Rig {
    let mut rig = Rig::new();
    rig.click(Role::RadioButton, "Shape");
    rig
}

fn points(rig: &Rig) -> Vec<CurvePoint> {
    rig.settings().curve.points().to_vec()
}

fn double_click(rig: &mut Rig, place: Pos2) {
    rig.ui.run_steps(40);
    rig.ui.hover_at(place);
    [true, false, true, false]
        .into_iter()
        .for_each(|is_down| rig.button(place, is_down, Modifiers::NONE));
    rig.ui.run_steps(40);
}

#[test]
fn shape_is_a_fifth_mode_that_remembers_its_trigger() {
    let mut rig = in_shape();
    assert_eq!(rig.settings().trigger, Trigger::Beat);
    rig.click(Role::RadioButton, "Hit");
    rig.click(Role::RadioButton, "Unmask");
    assert_eq!(rig.settings(), Settings::unmasking());
    rig.click(Role::RadioButton, "Shape");
    assert_eq!(rig.settings(), Settings::default().with(&[(Id::Trigger, 3.0)]));
    rig.automate(Id::Trigger, 0.0);
    assert!(rig.has("Threshold") && !rig.has("Curve editor"));
}

#[test]
fn points_are_added_dragged_bent_and_deleted_by_mouse_and_each_is_one_undo() {
    let mut rig = in_shape();
    let (start, end) = (rig.place("Point 1").center(), rig.place("Point 3").center());
    let size = vec2((end.x - start.x) / 0.75, start.y - end.y);
    let mut curves = vec![rig.settings().curve];
    // Near the grid it snaps, and with Shift it does not.
    double_click(&mut rig, pos2(start.x + 0.88 * size.x, end.y + 0.51 * size.y));
    assert_eq!(points(&rig)[3], CurvePoint::new(0.875, 0.5));
    curves.push(rig.settings().curve);
    rig.drag_by("Point 4", vec2(0.055 * size.x, -0.24 * size.y), Modifiers::SHIFT);
    assert!(
        (points(&rig)[3].time - 0.93).abs() < 0.002 && (points(&rig)[3].depth - 0.26).abs() < 0.002
    );
    curves.push(rig.settings().curve);
    // It cannot pass its neighbour.
    rig.drag_by("Point 4", vec2(-0.5 * size.x, 0.0), Modifiers::NONE);
    assert_eq!(points(&rig)[3], CurvePoint::new(0.75, 0.25));
    curves.push(rig.settings().curve);
    let before = rig.place("Bend 2").center();
    rig.drag_by("Bend 2", vec2(0.0, 90.0), Modifiers::NONE);
    assert!(rig.place("Bend 2").center().distance(before + vec2(0.0, 90.0)) < 1.0);
    curves.push(rig.settings().curve);
    let place = rig.place("Point 2").center();
    double_click(&mut rig, place);
    assert_eq!(points(&rig).len(), 3);

    assert!(rig.params.outbox.take_dirty() && rig.gestures() == "(=)");
    for curve in curves.into_iter().rev() {
        rig.click(Role::Button, "Undo");
        assert_eq!(rig.settings().curve, curve);
    }
}

#[test]
fn the_keyboard_does_the_same_within_the_limits() {
    let mut rig = in_shape();
    rig.ui.get_by_label("Point 2").focus();
    rig.ui.run_steps(2);
    [Key::ArrowRight, Key::ArrowRight, Key::ArrowUp].into_iter().for_each(|key| rig.press(key));
    assert_eq!((points(&rig)[1].time, points(&rig)[1].depth), (0.1875, 0.95));
    (0..31).for_each(|_| rig.press(Key::Enter));
    assert!(points(&rig).len() == 32 && rig.has("from 2 to 32 points"));
    (0..32).for_each(|_| rig.press(Key::Delete));
    assert_eq!(points(&rig).len(), 2);

    rig.click(Role::RadioButton, "Pump curve");
    rig.ui.get_by_label("Bend 2").focus();
    rig.ui.run_steps(2);
    [Key::ArrowUp, Key::ArrowUp].into_iter().for_each(|key| rig.press(key));
    assert_eq!(points(&rig)[1].bend, -0.4);
    rig.click(Role::Button, "Undo");
    assert_eq!(rig.settings().curve, ShapeCurve::default());
}

#[test]
fn each_side_of_the_comparison_has_its_curve_and_an_edit_is_heard() {
    let mut rig = in_shape();
    rig.is_playing = true;
    rig.click(Role::RadioButton, "B");
    rig.click(Role::RadioButton, "Fade curve");
    assert!(rig.ui.get_by_label("Preset").value().unwrap().ends_with('*'));
    rig.play_both(0.6, |_| 0.5, |_| 0.0);
    let mut main = [0.5];
    rig.processor.process(&mut [&mut main], &[], Lookahead::Ms20, |_, _| {});
    assert!(main[0] > 0.4, "the default is down at this time");
    rig.click(Role::RadioButton, "A");
    assert_eq!(rig.settings().curve, ShapeCurve::default());
    rig.click(Role::RadioButton, "B");
    assert_eq!(Ok(rig.settings().curve), "fade".parse());
}

#[test]
fn it_says_why_nothing_happens_and_then_the_playhead_follows_the_beat() {
    let mut rig = in_shape();
    rig.play_both(1.0, tone(200.0, 0.5), |_| 0.0);
    assert!(rig.has("The host is stopped") && !rig.has("Playhead") && !rig.has("No signal"));
    rig.is_playing = true;
    rig.play_both(1.2, tone(200.0, 0.5), |_| 0.0);
    // The output is 20 ms behind the host.
    assert_eq!(rig.label("Playhead"), "Playhead at 36 %");
    assert!(!rig.has("The host is stopped"));

    rig.click(Role::RadioButton, "Note");
    assert!(rig.has("No note has come yet"));
    rig.processor.cue(Cue::NoteOn(41, 1.0), Lookahead::Ms20);
    rig.play_both(0.1, tone(200.0, 0.5), |_| 0.0);
    assert!(rig.has("Last note: 41") && rig.label("Playhead") == "Playhead at 16 %");
}

#[test]
fn the_scope_marks_each_hit_and_fit_takes_its_decay() {
    let mut rig = in_shape();
    rig.click(Role::Button, "Fit to key");
    assert!(rig.has("no hit in the key") && rig.settings().sync);
    rig.click(Role::RadioButton, "Hit");
    rig.click(Role::CheckBox, "Scope");
    rig.play_both(2.2, tone(200.0, 0.5), kicks(0.5));
    let is_mark =
        |shape: &Shape| matches!(shape, Shape::Path(path) if path.fill == theme::THRESHOLD);
    assert_eq!(rig.ui.output().shapes.iter().filter(|clipped| is_mark(&clipped.shape)).count(), 3);

    rig.click(Role::Button, "Fit to key");
    // The kick loses 24 dB in 197 ms.
    assert!(
        !rig.settings().sync && (rig.settings().time_ms - 192.0).abs() < 5.0,
        "{:?}",
        rig.settings()
    );
    // Long after Stop it has the same hits.
    rig.play_both(0.3, tone(200.0, 0.5), kicks(0.5));
    rig.play_both(31.0, |_| 0.0, |_| 0.0);
    rig.click(Role::Button, "Undo");
    rig.click(Role::Button, "Fit to key");
    assert!(rig.has("last 5 hits") && (rig.settings().time_ms - 192.0).abs() < 5.0);
    rig.click(Role::Button, "Undo");
    assert_eq!(rig.settings(), Settings::default().with(&[(Id::Trigger, 3.0)]));
}

#[test]
fn a_stop_leaves_the_last_whole_cycle_at_its_true_scale() {
    let mut rig = in_shape();
    rig.is_playing = true;
    rig.play_both(1.7, tone(200.0, 0.5), kicks(0.5));
    rig.is_playing = false;
    rig.play_both(12.0, |_| 0.0, |_| 0.0);
    let extent = |rig: &Rig, colour| {
        let points = rig.trace_in("Curve editor", theme::faint(colour, 0.7));
        let middle = rig.ui.get_by_label("Curve editor").rect().center().y;
        let loud: Vec<Pos2> =
            points.into_iter().filter(|point| (point.y - middle).abs() > 30.0).collect();
        Rect::from_points(&loud).right() - rig.place("Point 1").center().x
    };
    let whole = extent(&rig, theme::BEFORE);
    assert!(whole > 700.0 && extent(&rig, theme::AFTER) > 700.0 && rig.has("Axis up to 1 beat"));

    // What came out was made by the old length.
    rig.automate(Id::Length, Id::Length.parameter().parse("1/2").unwrap());
    assert!(
        (extent(&rig, theme::BEFORE) / whole - 0.5).abs() < 0.01
            && extent(&rig, theme::AFTER) < 0.0
    );
    assert!(rig.has("Axis up to 2 beats"));
    let [notice, curve] =
        ["The host is stopped", "Curve editor"].map(|label| rig.ui.get_by_label(label).rect());
    assert!(!notice.intersects(curve));
    rig.automate(Id::Sync, 0.0);
    assert!(rig.has("Axis up to 300 ms"));
}

#[test]
fn a_point_shows_its_time_and_depth_and_has_a_menu() {
    let mut rig = in_shape();
    rig.ui.hover_at(rig.place("Point 3").center());
    rig.ui.run_steps(2);
    assert!(rig.has("At 3/4 beat, 0.0 dB"));
    let mut choose = |item: &str| {
        rig.ui.get_by_label("Point 2").click_secondary();
        rig.ui.run_steps(3);
        rig.click(Role::Button, item);
        rig.settings().curve.to_string()
    };
    assert_eq!(choose("Straighten the line after it"), "0 100, 10 100, 75 0");
    assert_eq!(choose("Add a point after it"), "0 100, 10 100, 42.5 50, 75 0");
    assert_eq!(choose("Move to the top"), "0 100, 10 0, 42.5 50, 75 0");
    assert_eq!(choose("Delete"), "0 100, 42.5 50, 75 0");
}

#[test]
fn the_curve_is_drawn_again_as_it_plays_outside_the_band() {
    let mut rig = in_shape();
    assert!(rig.trace_in("Curve editor", theme::OUTSIDE).is_empty());
    for (id, value) in [(Id::BandHigh, 150.0), (Id::DepthAbove, 50.0), (Id::OutsideLength, 30.0)] {
        rig.automate(id, value);
    }
    let [first, last] = ["Point 1", "Point 3"].map(|label| rig.place(label).center());
    let size = Rect::from_points(&rig.trace_in("Curve editor", theme::OUTSIDE)).size();
    let shares = size / vec2((last.x - first.x) / 0.75, first.y - last.y);
    assert!((shares - vec2(0.3, 0.5)).length() < 0.01, "{shares:?}");
}

#[test]
fn a_host_that_misses_other_edits_hears_of_a_parameter_once_for_each_drawing() {
    let mut rig = in_shape();
    rig.params.misses_other_edits.store(true);
    let (before, _) = (rig.settings(), rig.gestures());
    rig.drag_by("Point 2", vec2(90.0, -40.0), Modifiers::NONE);
    assert_eq!(rig.gestures(), "(=)");
    rig.click(Role::Button, "Undo");
    assert_eq!((rig.gestures(), rig.settings()), ("(=)".to_owned(), before));
}

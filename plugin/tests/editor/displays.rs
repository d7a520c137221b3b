//! What the editor shows.

use super::*;

#[test]
fn the_displays_show_the_pitch_the_levels_and_the_latency() {
    let mut rig = Rig::new();
    rig.play(110.0, 0.5);
    assert_eq!(rig.label("Curve:"), "Curve: key -6.0 dB, gain -13.5 dB");
    rig.click(Role::Tab, "Cycle");
    for reading in
        ["Cycle: 110.0 Hz A2", "Key -6.0 dB", "Gain -13.5 dB", "Latency 20.0 ms, 960 samples"]
    {
        assert!(rig.has(reading), "{reading}");
    }
}

#[test]
fn zoomed_in_the_circle_rests_on_the_wave_and_freeze_keeps_it_there() {
    let mut rig = Rig::new();
    rig.play(50.0, 0.5);
    assert_eq!(rig.rings(), []);
    rig.ui.get_by_role_and_label(Role::Slider, "Zoom").focus();
    rig.ui.run_steps(3);
    (0..12).for_each(|_| rig.press(Key::ArrowRight));
    let (rings, width) = (rig.rings(), rig.ui.get_by_label("Scope").rect().width());
    let apart_ms = (rings[1].x - rings[0].x) / width * rig.params.view().span_ms;
    assert!(rings.len() == 4 && (apart_ms - 20.0).abs() < 0.1, "{rings:?}");

    rig.click(Role::CheckBox, "Freeze");
    rig.ui.remove_cursor();
    rig.play(80.0, 0.1);
    assert_eq!(rig.rings(), rings);
    rig.click(Role::CheckBox, "Freeze");
    rig.play(80.0, 0.1);
    assert_ne!(rig.rings(), rings);
}

#[test]
fn the_sidechain_hint_waits_for_the_host_to_play_or_the_main_to_sound() {
    const HINT: &str = "No signal on the sidechain";
    let mut rig = Rig::new();
    rig.play_both(5.0, |_| 0.0, |_| 0.0);
    assert!(!rig.has(HINT));
    rig.play_both(1.0, tone(200.0, 0.3), |_| 0.0);
    assert!(rig.has(HINT));
    rig.play_both(2.0, |_| 0.0, |_| 0.0);
    assert!(!rig.has(HINT));
    rig.is_playing = true;
    rig.play(100.0, 0.0);
    assert!(rig.has(HINT));
    rig.click(Role::Tab, "Key");
    rig.pick("Key input", "Main");
    assert!(!rig.has(HINT));
    rig.pick("Key input", "Sidechain");
    rig.play(100.0, 0.1);
    assert!(!rig.has(HINT));
}

fn height(points: &[Pos2]) -> f32 {
    Rect::from_points(points).height()
}

#[test]
fn the_scope_shows_the_main_before_and_after() {
    let mut rig = Rig::new();
    rig.play_both(2.0, tone(80.0, 0.5), tone(50.0, 0.5));
    let [before, after] =
        [theme::BEFORE, theme::AFTER].map(|colour| height(&rig.trace(colour)) - 1.0);
    assert!(
        before > 100.0 && (trundle_dsp::gain_to_db(after / before) + 13.5).abs() < 0.3,
        "{before}, {after}"
    );
}

#[test]
fn the_gain_that_is_shown_is_the_gain_that_is_heard() {
    for (id, value, reading) in [(Id::Mix, 50.0, "Gain -4.4 dB"), (Id::Bypass, 1.0, "Gain 0.0 dB")]
    {
        let mut rig = Rig::new();
        rig.automate(id, value);
        rig.play_both(2.0, tone(80.0, 0.5), tone(50.0, 0.5));
        assert!(
            rig.has(reading) && rig.label("Curve:").ends_with(&reading[1..]),
            "{}",
            rig.label("Curve:")
        );
    }
}

#[test]
fn in_follow_the_trace_goes_as_deep_as_the_meter() {
    let mut rig = Rig::new();
    rig.click(Role::RadioButton, "Follow");
    // The first instant has no key yet, and must pass out of sight.
    rig.play_both(14.0, tone(80.0, 0.5), tone(50.0, 0.5e-3));
    assert!(
        rig.has("Gain -60.0 dB") && rig.has("Trace of the gain down to -72 dB"),
        "{}",
        rig.label("Gain")
    );
    rig.play_both(1.0, tone(80.0, 0.5), |_| 0.0);
    assert!(rig.has("Gain -96.0 dB") && rig.has("Trace of the gain down to -96 dB"));
}

#[test]
fn a_locked_scope_stands_still_and_a_free_one_does_not() {
    for (lock, stands_still) in [("Scroll", false), ("Onsets", true), ("Beat", true), ("Bar", true)]
    {
        let mut rig = Rig::new();
        rig.is_playing = true;
        rig.pick("Lock", lock);
        rig.play_both(5.0, |_| 0.5, kicks(0.8));
        // The lowest point of the gain in each of some columns.
        let mut picture = || {
            rig.play_both(0.3, |_| 0.5, kicks(0.8));
            let (points, scope) = (rig.trace(theme::GAIN), rig.ui.get_by_label("Scope").rect());
            let lowest = |column: u8| {
                let x = scope.left() + scope.width() * (f32::from(column) + 0.5) / 23.0;
                points
                    .iter()
                    .filter(|point| (point.x - x).abs() < 6.0)
                    .fold(0.0, |lowest, point| point.y.max(lowest))
            };
            (0..23).map(lowest).collect::<Vec<f32>>()
        };
        let pictures = [picture(), picture(), picture()];
        let gaps = pictures[1..]
            .iter()
            .flat_map(|picture| picture.iter().zip(&pictures[0]).map(|(a, b)| (a - b).abs()));
        // On average, since a steep edge may fall a pixel to either side.
        let gap = gaps.sum::<f32>() / 46.0;
        assert_eq!(gap < 2.0, stands_still, "{lock}: {gap}");
        assert!(height(&rig.trace(theme::GAIN)) > 80.0);
    }
}

#[test]
fn the_cycle_view_shows_nothing_for_faint_or_unpitched_sound() {
    let rough = |time: f32| ((time * RATE).round() * 12.9898).sin() * 43_758.547 % 1.0;
    let nyquist = |time: f32| if (time * RATE).round() % 2.0 == 0.0 { 0.3 } else { -0.3 };
    for key in [&rough as &dyn Fn(f32) -> f32, &nyquist, &tone(100.0, 1e-4)] {
        let mut rig = Rig::new();
        rig.click(Role::Tab, "Cycle");
        rig.play_both(1.0, |_| 0.0, key);
        assert_eq!(rig.label("Cycle:"), "Cycle: No steady pitch");
    }
    // What is left between two hits does not take their place.
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Cycle");
    rig.play(60.0, 0.8);
    rig.play(700.0, 0.005);
    assert!(rig.has("Cycle: 60.0 Hz"), "{}", rig.label("Cycle:"));
}

#[test]
fn the_spectrum_shows_the_cut_where_it_is() {
    for (mode, start) in [
        ("Unmask", "Spectrum: deepest cut -8 dB at "),
        ("Duck", "Spectrum: deepest cut -13 dB at "),
    ] {
        let mut rig = Rig::new();
        rig.click(Role::Tab, "Band");
        rig.automate(Id::BandLow, 500.0);
        rig.automate(Id::BandHigh, 2000.0);
        rig.click(Role::RadioButton, mode);
        rig.play_both(1.0, tone(1000.0, 0.05), tone(1000.0, 0.5));
        let label = rig.label("Spectrum:");
        let hz: f32 = label.rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!((500.0..1500.0).contains(&hz) && label.starts_with(start), "{label}");
    }
}

#[test]
fn the_first_view_shows_a_kick_tapering_and_as_large_at_any_level() {
    for level in [0.9, 0.02] {
        let mut rig = Rig::new();
        rig.click(Role::CheckBox, "Auto");
        rig.play_both(3.0, |_| 0.5, kicks(level));
        let (scope, envelope) = (rig.ui.get_by_label("Scope").rect(), rig.trace(theme::ENVELOPE));
        let line = rig.place("Auto line").center().y;
        let top = Rect::from_points(&envelope).top();
        let share_over = |y: f32| {
            envelope.iter().filter(|point| point.y < y).count() as f32 / envelope.len() as f32
        };
        assert!(top < scope.top() + 0.1 * scope.height() && line > top + 70.0, "{top}, {line}");
        assert!(share_over(top.midpoint(line)) < 0.4 * share_over(line));
        assert!(!rig.trace(theme::KEY).is_empty());
    }
}

#[test]
fn the_frontiers_stay_when_the_link_changes() {
    let mut rig = Rig::new();
    for link in [100.0, 50.0, 0.0, 100.0] {
        rig.automate(Id::Link, link);
        // Only a stereo main has a link.
        let key: Vec<f32> = (0..4800).map(|frame| tone(50.0, 0.5)(frame as f32 / RATE)).collect();
        for _ in 0..20 {
            let [left, right] = &mut [[0.0; 4800]; 2];
            rig.processor.process(&mut [left, right], &[&key], Lookahead::Ms20, |_, _| {});
            rig.ui.step();
        }
        let width = Rect::from_points(&rig.trace(theme::FRONTIER)).width();
        assert!(width > 0.9 * rig.ui.get_by_label("Scope").rect().width(), "at {link} %: {width}");
    }
}

#[test]
fn it_says_how_late_the_duck_is_when_the_attack_outlasts_the_lookahead() {
    let mut rig = Rig::new();
    assert!(!rig.has("ms late"));
    rig.type_value(Id::Attack, "50");
    assert!(rig.has("The duck is 30 ms late"));
    rig.pick("Lookahead", "0 ms");
    assert!(rig.has("The duck is 50 ms late"));
    rig.click(Role::RadioButton, "Unmask");
    assert!(rig.has("The lowest cuts are 20 ms late"));
    rig.click(Role::RadioButton, "Flatten");
    assert!(!rig.has("ms late"));
}

#[test]
fn the_clip_lamp_catches_one_sample_and_stays_lit_until_it_is_clicked() {
    let mut rig = Rig::new();
    rig.play_both(1.0, tone(100.0, 1.0), |_| 0.0);
    assert_eq!(rig.label("Clip"), "Clip");
    rig.processor.process(&mut [&mut [2.0]], &[], Lookahead::Ms20, |_, _| {});
    rig.play_both(5.0, tone(100.0, 0.1), |_| 0.0);
    rig.click(Role::Button, "Clip +6.0");
    assert_eq!(rig.label("Clip"), "Clip");
}

#[test]
fn loudness_brings_the_limit_and_shows_both_sides_and_what_the_ceiling_takes() {
    let mut rig = Rig::new();
    rig.click(Role::RadioButton, "Flatten");
    rig.click(Role::CheckBox, "Loudness");
    assert!(
        rig.settings().limit
            && rig.has("Target LUFS: -16.0 LUFS")
            && rig.has("Integrated in -, out -")
    );
    rig.play_both(5.0, tone(997.0, 0.1), |_| 0.0);
    assert_eq!(rig.label("Short-term"), "Short-term in -23.0, out -16.0 LUFS");
    assert!(rig.has("Integrated in -23.0") && rig.has("Ceiling takes 0.0 dB"));
    rig.automate(Id::Ceiling, -17.0);
    rig.click(Role::Button, "Restart");
    rig.play_both(0.5, tone(997.0, 0.1), |_| 0.0);
    rig.click(Role::Button, "Restart");
    rig.play_both(1.0, tone(997.0, 0.1), |_| 0.0);
    assert!(rig.has("Integrated in -23.0, out -20.0") && rig.has("Ceiling takes 4.0 dB"));
}

#[test]
fn the_main_is_drawn_as_its_wave_and_not_as_a_slab() {
    let mut rig = Rig::new();
    rig.play_both(2.0, tone(40.0, 0.5), |_| 0.0);
    let points = rig.trace(theme::AFTER);
    let top = Rect::from_points(&points).top();
    let mut crests: Vec<i32> =
        points.iter().filter(|at| at.y < top + 4.0).map(|at| at.x as i32).collect();
    crests.sort_unstable();
    // A second and a half is on show.
    assert_eq!(crests.chunk_by(|one, next| next - one < 6).count(), 60);
}

#[test]
fn it_says_when_max_boost_holds_loudness_back_and_when_the_hosts_key_is_late() {
    let mut rig = Rig::new();
    rig.params.has_late_key.store(true);
    rig.automate(Id::Range, 9.0);
    rig.play(100.0, 0.1);
    assert!(rig.has("Ardour's usual sidechain"));
    for (id, value) in [(Id::Mode, 2.0), (Id::Loudness, 1.0), (Id::MaxBoost, 6.0)] {
        rig.automate(id, value);
    }
    rig.play_both(3.0, tone(440.0, 0.05), |_| 0.0);
    assert!(rig.has("Held back by Max boost") && !rig.has("Ardour"));
    rig.automate(Id::TargetLufs, -26.0);
    rig.play_both(3.0, tone(440.0, 0.05), |_| 0.0);
    assert!(!rig.has("Held back by Max boost"));
}

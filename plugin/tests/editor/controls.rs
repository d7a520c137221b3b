//! Knobs, keys, menus and help.

use super::*;

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_ten_times_finer() {
    let mut rig = Rig::new();
    rig.drag("Threshold", 44.0, Modifiers::NONE);
    assert_eq!((rig.settings().threshold_db, rig.gestures().as_str()), (-9.6, "(====)"));
    rig.drag("Threshold", -44.0, Modifiers::SHIFT);
    assert_eq!(rig.settings().threshold_db, -11.04);
}

#[test]
fn a_double_click_resets() {
    let mut rig = Rig::new();
    rig.drag("Release", 60.0, Modifiers::NONE);
    assert!(rig.settings().release_ms > 200.0);
    let centre = rig.place("Release").center();
    [true, false, true, false]
        .into_iter()
        .for_each(|pressed| rig.button(centre, pressed, Modifiers::NONE));
    rig.ui.run_steps(3);
    assert_eq!(rig.settings(), Settings::default());
}

#[test]
fn values_can_be_typed_and_nonsense_or_escape_changes_nothing() {
    let mut rig = Rig::new();
    for (shown, typed, end, expected) in [
        ("80 ms", "1,5 s", Key::Enter, 1500.0),
        ("1500 ms", "soon", Key::Enter, 1500.0),
        ("1500 ms", "20", Key::Escape, 1500.0),
    ] {
        rig.click(Role::Button, &format!("Release: {shown}"));
        rig.type_in(typed, end);
        assert_eq!(rig.settings().release_ms, expected);
    }
    assert_eq!(rig.gestures(), "(=)");
}

#[test]
fn the_keyboard_reaches_and_works_a_knob() {
    let mut rig = Rig::new();
    for _ in 0..40 {
        if !rig.ui.get_by_role_and_label(Role::Slider, "Threshold").is_focused() {
            rig.press(Key::Tab);
        }
    }
    for (key, expected) in [
        (Key::ArrowUp, -23.28),
        (Key::ArrowLeft, -24.0),
        (Key::Home, -72.0),
        (Key::End, 0.0),
        (Key::Delete, -24.0),
    ] {
        rig.press(key);
        assert_eq!(rig.settings().threshold_db, expected, "{key:?}");
    }
    rig.press(Key::Enter);
    rig.type_in("-7", Key::Enter);
    assert_eq!(rig.settings().threshold_db, -7.0);
    assert!(rig.ui.get_by_role_and_label(Role::Slider, "Threshold").is_focused());
}

#[test]
fn the_space_bar_presses_no_button_and_a_touched_knob_takes_no_keys() {
    let mut rig = Rig::new();
    rig.drag("Threshold", 44.0, Modifiers::NONE);
    let before = rig.settings();
    [Key::Home, Key::Delete, Key::ArrowUp].into_iter().for_each(|key| rig.press(key));
    rig.ui.get_by_role_and_label(Role::CheckBox, "Bypass").focus();
    rig.ui.run_steps(3);
    rig.press(Key::Space);
    assert_eq!(rig.settings(), before);
    rig.press(Key::Enter);
    assert!(rig.settings().bypass);
}

#[test]
fn frames_are_wanted_until_the_last_sound_has_left_the_scope_and_when_a_value_changes() {
    let mut rig = Rig::new();
    rig.play(100.0, 0.5);
    rig.play(100.0, 0.0);
    assert!(rig.has_moved.load());
    (0..20).for_each(|_| rig.play(100.0, 0.0));
    assert!(!rig.has_moved.load());
    rig.params.store.set_position(Id::Ratio, 0.9);
    rig.ui.step();
    assert!(rig.has_moved.load());
    rig.ui.step();
    assert!(!rig.has_moved.load());
}

#[test]
fn help_covers_no_control_and_no_message_is_cut_off_at_the_smallest_size() {
    let mut rig = Rig::new();
    // The harness has a margin.
    let window = Rect::from_min_size(Pos2::new(8.0, 8.0), View::SMALLEST.into());
    rig.ui.set_size(window.size() + vec2(16.0, 16.0));
    rig.ui.run_steps(3);

    for (page, role, id) in [
        ("Basics", Role::Slider, Id::Attack),
        ("Basics", Role::Slider, Id::Release),
        ("Key", Role::ComboBox, Id::KeySource),
        ("Key", Role::ComboBox, Id::Lookahead),
    ] {
        rig.click(Role::Tab, page);
        let control = rig.ui.get_by_role_and_label(role, id.parameter().name);
        let place = control.rect();
        control.hover();
        rig.ui.run_steps(60);
        let help = rig.ui.get_by_role_and_label(Role::Log, id.parameter().help).rect();
        assert!(
            window.contains_rect(help)
                && help.top() > window.bottom() - 38.0
                && !help.intersects(place),
            "{id:?}: {help}"
        );
    }
    let name = "a name of many words ".repeat(10) + ".toml";
    std::fs::write(rig.presets.path().join(&name), "version = 1").unwrap();
    rig.pick("Preset", &name);
    let message = rig.ui.get_by_role(Role::Log).rect();
    assert!(
        rig.has("has no [settings] section")
            && window.contains_rect(message)
            && message.height() > 30.0
    );
}

#[test]
fn typed_values_do_what_was_meant() {
    let mut rig = Rig::new();
    rig.type_value(Id::Release, "1/8");
    assert_eq!(rig.settings().release_ms, 80.0, "there is no tempo yet");
    rig.is_playing = true;
    rig.play(100.0, 0.1);
    for (id, typed, expected) in [
        (Id::Range, "-12", 12.0),
        (Id::Threshold, "30", -30.0),
        (Id::Ratio, "inf", 100.0),
        (Id::Release, "1/8", 250.0),
        (Id::Release, "1/8.", 375.0),
        (Id::Release, "1 bar", 2000.0),
        (Id::Release, "1/0", 2000.0),
        (Id::Hold, "1/16T", 83.3),
        (Id::Hold, "1,5 beats", 750.0),
    ] {
        rig.type_value(id, typed);
        assert_eq!(rig.settings().get(id), expected, "{typed}");
    }
}

#[test]
fn auto_ducks_by_the_range_at_any_level_and_turning_it_off_keeps_the_sound() {
    for level_db in [-3.0, -40.0] {
        let mut rig = Rig::new();
        let key = kicks(trundle_dsp::db_to_gain(level_db));
        assert!(rig.has("Press Auto"));
        rig.click(Role::CheckBox, "Auto");
        rig.type_value(Id::Range, "17");
        assert!(rig.has("Tail") && !rig.has("Threshold") && !rig.has("Ratio"));
        rig.play_both(3.0, |_| 0.5, key);
        let line =
            rig.ui.get_by_label("Auto line").accesskit_node().numeric_value().unwrap() as f32;
        assert!(rig.has("Gain -17.0 dB") && (line + 25.5 - level_db).abs() < 0.1, "{line}");
        let mean_height = |rig: &Rig| {
            let trace = rig.trace(theme::GAIN);
            trace.iter().map(|point| point.y).sum::<f32>() / trace.len() as f32
        };
        let height = mean_height(&rig);

        // The key may have stopped long before.
        rig.play_both(6.0, |_| 0.5, |_| 0.0);
        rig.click(Role::CheckBox, "Auto");
        assert!((rig.settings().threshold_db - line).abs() < 0.01 && rig.has("Ratio 3.1:1"));
        rig.play_both(3.0, |_| 0.5, key);
        assert!(rig.has("Gain -17.0 dB") && (mean_height(&rig) - height).abs() < 1.0);
        rig.click(Role::Button, "Undo");
        assert!(rig.settings().auto && rig.settings().ratio == 4.0);
    }
}

#[test]
fn turning_auto_off_says_what_it_could_not_keep() {
    let mut rig = Rig::new();
    rig.automate(Id::Auto, 1.0);
    rig.click(Role::CheckBox, "Auto");
    assert!(rig.has("Auto has heard no key") && rig.settings() == Settings::default());
    rig.automate(Id::Auto, 1.0);
    rig.automate(Id::Range, 40.0);
    rig.play(100.0, 0.5);
    rig.click(Role::CheckBox, "Auto");
    assert!(rig.has("as deep but longer"));
    assert!((rig.settings().steady_gain_db(-6.02, 0.0) + 40.0).abs() < 0.05);
}

#[test]
fn keep_is_offered_once_auto_has_found_a_threshold_and_writes_it_down() {
    let mut rig = Rig::new();
    rig.click(Role::CheckBox, "Auto");
    assert!(!rig.has("Keep"));
    rig.play(100.0, 0.1);
    rig.click(Role::Button, "Keep");
    assert!(!rig.settings().auto && rig.has("has set Threshold"));
    assert!((rig.settings().steady_gain_db(-20.0, 0.0) + rig.settings().range_db).abs() < 0.1);
}

#[test]
fn the_range_knob_marks_where_it_stops_having_any_effect() {
    let mut rig = Rig::new();
    let mark = |rig: &Rig| {
        rig.ui.get_by_role_and_label(Role::Slider, "Range").accesskit_node().description()
    };
    rig.play(100.0, 0.25);
    assert_eq!(mark(&rig).as_deref(), Some("No effect past 9.0 dB"));
    assert!(rig.has("Gain -9.0 dB"));
    rig.click(Role::CheckBox, "Auto");
    assert_eq!(mark(&rig), None);
}

#[test]
fn a_right_click_offers_to_reset_and_to_type_and_the_hosts_menu_if_it_has_one() {
    let mut rig = Rig::new();
    let choose = |rig: &mut Rig, role: Role, control: &str, entry: &str| {
        rig.ui.get_by_role_and_label(role, control).click_secondary();
        rig.ui.run_steps(3);
        assert_eq!(rig.has("The host's menu"), rig.params.host_menu.is_offered.load());
        rig.click(Role::Button, entry);
    };
    choose(&mut rig, Role::Slider, "Range", "Type a value");
    rig.type_in("7", Key::Enter);
    assert_eq!(rig.settings().range_db, 7.0);
    rig.automate(Id::Lookahead, 0.0);
    rig.automate(Id::Bypass, 1.0);
    choose(&mut rig, Role::Slider, "Range", "Reset to 24.0 dB");
    choose(&mut rig, Role::ComboBox, "Lookahead", "Reset to 20 ms");
    choose(&mut rig, Role::CheckBox, "Bypass", "Reset to Off");
    assert_eq!(rig.settings(), Settings::default());
    rig.params.host_menu.is_offered.store(true);
    choose(&mut rig, Role::Slider, "Release", "The host's menu");
    assert!(rig.params.host_menu.wish().is_some_and(|wish| wish.0 == Id::Release));
}

#[test]
fn one_click_hears_the_key_or_the_delta_and_another_ends_it() {
    let mut rig = Rig::new();
    for (button, listen) in [
        ("Hear key", Listen::Key),
        ("Hear delta", Listen::Delta),
        ("Hear delta", Listen::Processed),
    ] {
        rig.click(Role::CheckBox, button);
        assert_eq!(rig.settings().listen, listen);
    }
}

#[test]
fn each_mode_remembers_its_own_values_through_follow_presets_and_a_saved_session() {
    let mut rig = Rig::new();
    // These are Unmask's defaults, and so were once taken for untouched.
    rig.type_value(Id::Range, "9");
    rig.type_value(Id::Release, "25");
    rig.type_value(Id::Threshold, "-17");
    let duck = rig.settings();
    rig.click(Role::RadioButton, "Unmask");
    assert_eq!(rig.settings(), Settings::unmasking());
    assert!(rig.has("Focus") && !rig.has("Ratio") && rig.has("Spectrum: "));
    rig.type_value(Id::Range, "5");
    rig.type_value(Id::Attack, "11");
    let unmask = rig.settings();
    rig.click(Role::RadioButton, "Follow");
    rig.click(Role::RadioButton, "Duck");
    assert_eq!(rig.settings(), duck);

    let mut reopened = Rig::new();
    let state = save_state(&rig.params).unwrap();
    assert!(load_state(&reopened.params, state.as_bytes()));
    reopened.click(Role::RadioButton, "Unmask");
    assert_eq!(reopened.settings(), unmask);

    rig.type_value(Id::Range, "10");
    rig.pick("Preset", "Lead over pads");
    rig.click(Role::RadioButton, "Duck");
    assert_eq!((rig.settings().range_db, rig.settings().threshold_db), (10.0, -17.0));
}

#[test]
fn the_spectrums_handles_set_the_band_and_the_key_filters() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Band");
    // The spectrum spans three decades.
    let decade = rig.ui.get_by_label_contains("Spectrum: ").rect().width() / 3.0;
    for (id, way, hz) in [
        (Id::BandLow, 1.0, 200.0),
        (Id::BandHigh, -1.0, 2000.0),
        (Id::KeyHighpass, 1.0, 200.0),
        (Id::KeyLowpass, -2.0, 200.0),
    ] {
        rig.drag_by(
            &format!("{} handle", id.parameter().name),
            vec2(way * decade, 0.0),
            Modifiers::NONE,
        );
        assert!(
            (rig.settings().get(id) / hz - 1.0).abs() < 0.01,
            "{id:?}: {}",
            rig.settings().get(id)
        );
    }
}

#[test]
fn the_views_settings_and_the_other_side_of_a_b_are_saved_with_the_session() {
    let mut rig = Rig::new();
    rig.pick("Lock", "Bar");
    rig.pick("Size", "125 %");
    [
        (Role::CheckBox, "dB"),
        (Role::CheckBox, "Spectrum"),
        (Role::Tab, "Cycle"),
        (Role::Tab, "MIDI"),
        (Role::RadioButton, "B"),
    ]
    .into_iter()
    .for_each(|(role, name)| rig.click(role, name));
    let (view, restored) = (rig.params.view().clone(), TrundleParams::default());
    assert!(
        view.scale == 1.25
            && view.size == [1400.0, 925.0]
            && view.is_decibels
            && view.shows_cycle
            && view.desk.spare.is_some()
    );
    assert!(load_state(&restored, save_state(&rig.params).unwrap().as_bytes()));
    assert_eq!(*restored.view(), view);
}

#[test]
fn the_threshold_line_follows_the_pointer_in_both_scales_and_evenly_in_decibels() {
    let mut rig = Rig::new();
    rig.click(Role::CheckBox, "dB");
    let heights = [-72.0, -42.0, -24.0].map(|db| {
        rig.automate(Id::Threshold, db);
        rig.place("Threshold line").center().y
    });
    assert!(heights[0] - heights[1] > 40.0, "{heights:?}");
    for _scale in 0..2 {
        let (line, level_db) =
            (rig.place("Threshold line").center().y, rig.settings().threshold_db);
        rig.drag("Threshold line", 12.0, Modifiers::NONE);
        assert!(rig.settings().threshold_db > level_db + 3.0);
        assert!((rig.place("Threshold line").center().y - (line - 12.0)).abs() < 0.5);
        rig.click(Role::CheckBox, "dB");
    }
}

#[test]
fn modes_menus_and_switches_set_their_parameters() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Output");
    rig.pick("Channels", "Side only");
    rig.click(Role::CheckBox, "Bypass");
    rig.click(Role::Tab, "MIDI");
    rig.click(Role::CheckBox, "MIDI out");
    rig.drag("MIDI channel", 44.0, Modifiers::NONE);
    rig.click(Role::RadioButton, "Flatten");
    let Settings { mode, channels, bypass, midi, midi_channel, .. } = rig.settings();
    assert_eq!(
        (mode, channels, bypass, midi, midi_channel),
        (Mode::Flatten, Channels::Side, true, true, 4)
    );
    assert!(rig.has("Target line") && !rig.has("Threshold") && !rig.has("Key gain"));
}

#[test]
fn a_value_that_was_clicked_and_typed_gives_the_keyboard_back_to_the_host() {
    let mut rig = Rig::new();
    rig.type_value(Id::Range, "12");
    rig.press(Key::Home);
    assert_eq!((Keys::needed(&rig.ui.ctx), rig.settings().range_db), (Keys::Tab, 12.0));
}

#[test]
fn each_region_of_the_spectrum_is_dragged_down_as_far_as_the_pointer_goes() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Band");
    assert!(!rig.has("Depth below region"));
    for (id, value) in [(Id::BandLow, 200.0), (Id::BandHigh, 2000.0), (Id::Auto, 1.0)] {
        rig.automate(id, value);
    }
    let pixels = rig.place("Range region").height() - 16.0;
    rig.drag_by("Depth below region", vec2(0.0, 0.25 * pixels), Modifiers::NONE);
    rig.drag_by("Depth above region", vec2(0.0, 0.5 * pixels), Modifiers::NONE);
    rig.drag_by("Range region", vec2(0.0, -0.2 * pixels), Modifiers::NONE);
    let Settings { depth_below_percent, depth_above_percent, range_db, .. } = rig.settings();
    assert_eq!(
        [depth_below_percent, depth_above_percent, range_db].map(f32::round),
        [25.0, 50.0, 19.0]
    );
    rig.drag_by("Band to line", vec2(60.0, 0.0), Modifiers::NONE);
    assert!(rig.settings().band_high_hz > 3000.0);
}

//! Presets, undo and A/B.

use trundle_save::Preset;

use super::*;

#[test]
fn stepping_loads_each_factory_preset_exactly_but_never_one_that_puts_out_dc() {
    let mut rig = Rig::new();
    rig.click(Role::CheckBox, "Bypass");
    let (silent, mut sounding): (Vec<Preset>, Vec<Preset>) = Preset::factory()
        .into_iter()
        .partition(|preset| preset.settings.listen == Listen::Envelope);
    sounding.sort_by_key(|Preset { settings, .. }| {
        (settings.midi, settings.effect() as usize, !settings.auto)
    });
    for mut preset in sounding {
        rig.click(Role::Button, "Next preset");
        preset.settings.bypass = true;
        assert_eq!(
            (rig.settings(), &rig.params.view().desk.origin.preset),
            (preset.settings, &preset.name)
        );
    }
    assert_eq!(rig.gestures().replace("(=)", ""), "");
    rig.click(Role::ComboBox, "Preset");
    let corner = |label: &str| rig.ui.get_by_label(label).rect().min;
    let place = |label: &str| (corner(label).x.round(), corner(label).y);
    let listed = ["DUCK", "Auto pump", "Pump", "UNMASK", "Lead over pads", "FLATTEN", "Leveller"];
    let dc = ["DC: NOT FOR SPEAKERS", &silent[0].name];
    assert!(listed.into_iter().chain(dc).map(place).is_sorted());
    rig.press(Key::Escape);
    rig.pick("Preset", &silent[0].name);
    assert_eq!(rig.settings().listen, Listen::Envelope);
}

#[test]
fn a_preset_with_any_name_is_saved_in_the_folder_and_comes_back() {
    let mut rig = Rig::new();
    let names = ["../../\"Bass\" <1>/声", "../../'Bass' <1>:声", "../../\"Bass\" <1>|声", "con"];
    let saved = names.map(|name| {
        rig.drag("Ratio", 16.0, Modifiers::NONE);
        rig.click(Role::Button, "Save");
        rig.type_in(name, Key::Enter);
        rig.settings()
    });
    assert_eq!(std::fs::read_dir(rig.presets.path()).unwrap().count(), names.len());
    for (name, settings) in names.into_iter().zip(saved) {
        rig.pick("Preset", name);
        assert_eq!(rig.settings(), settings);
    }
}

#[test]
fn a_broken_preset_gets_a_message_and_changes_nothing() {
    let mut rig = Rig::new();
    std::fs::write(
        rig.presets.path().join("bad.toml"),
        "version = 1\n[settings]\nratio = 9\nthreshold = 40\n",
    )
    .unwrap();
    rig.pick("Preset", "bad.toml");
    assert!(rig.has("Nothing was changed. bad.toml: threshold must be -72 to 0 dB"));
    assert_eq!((rig.settings(), rig.gestures().as_str()), (Settings::default(), ""));
}

#[test]
fn a_users_preset_can_be_overwritten_renamed_and_deleted_and_is_not_the_factorys() {
    let mut rig = Rig::new();
    let saved = |rig: &Rig| -> Vec<(String, f32)> {
        let files = std::fs::read_dir(rig.presets.path())
            .unwrap()
            .map(|file| Preset::load(&file.unwrap().path()).unwrap());
        files.map(|preset| (preset.name, preset.settings.ratio)).collect()
    };
    rig.type_value(Id::Ratio, "7");
    rig.click(Role::Button, "Save");
    rig.type_in("Default", Key::Enter);
    for (item, ratio) in [("Default", 4.0), ("Default (yours)", 7.0)] {
        rig.pick("Preset", item);
        assert_eq!(
            (
                rig.settings().ratio,
                rig.ui.get_by_role_and_label(Role::ComboBox, "Preset").value().unwrap().as_str()
            ),
            (ratio, item)
        );
    }

    rig.type_value(Id::Ratio, "9");
    ["Save", "Replace preset"].into_iter().for_each(|button| rig.click(Role::Button, button));
    assert_eq!(saved(&rig), [("Default".to_owned(), 9.0)]);

    rig.type_value(Id::Ratio, "2");
    rig.click(Role::Button, "Save");
    rig.ui.event(Event::Text("Mine".to_owned()));
    rig.click(Role::Button, "Rename");
    assert_eq!(saved(&rig), [("Mine".to_owned(), 9.0)]);

    ["Save", "Delete"].into_iter().for_each(|button| rig.click(Role::Button, button));
    assert_eq!(saved(&rig).len(), 1);
    rig.click(Role::Button, "Really delete");
    assert!(saved(&rig).is_empty() && rig.settings().ratio == 2.0);
}

#[test]
fn every_kind_of_edit_is_one_step_to_undo_and_redo() {
    let mut rig = Rig::new();
    let edits: [fn(&mut Rig); 7] = [
        |rig| rig.drag("Threshold", 44.0, Modifiers::NONE),
        |rig| rig.type_value(Id::Range, "7"),
        |rig| {
            rig.ui.get_by_role_and_label(Role::Slider, "Range").focus();
            rig.ui.run_steps(2);
            (0..5).for_each(|_| rig.press(Key::ArrowUp))
        },
        |rig| rig.pick("Preset", "Voice over music"),
        |rig| rig.click(Role::RadioButton, "Unmask"),
        |rig| rig.click(Role::RadioButton, "B"),
        |rig| rig.click(Role::CheckBox, "Bypass"),
    ];
    let state = |rig: &Rig| (rig.settings(), rig.params.view().desk.clone());
    let mut states = vec![state(&rig)];
    for edit in edits {
        edit(&mut rig);
        assert_ne!(states.last(), Some(&state(&rig)));
        states.push(state(&rig));
    }
    for (button, expected) in states
        .iter()
        .rev()
        .skip(1)
        .map(|state| ("Undo", state))
        .chain(states[1..].iter().map(|state| ("Redo", state)))
    {
        rig.click(Role::Button, button);
        assert_eq!(&state(&rig), expected, "{button}");
    }
}

#[test]
fn undo_leaves_the_hosts_automation_alone_and_a_new_edit_ends_redo() {
    let mut rig = Rig::new();
    rig.type_value(Id::Range, "7");
    rig.automate(Id::Mix, 30.0);
    rig.click(Role::Button, "Undo");
    assert_eq!((rig.settings().range_db, rig.settings().mix_percent), (24.0, 30.0));
    rig.type_value(Id::Ratio, "2");
    rig.click(Role::Button, "Redo");
    assert_eq!((rig.settings().range_db, rig.settings().ratio), (24.0, 2.0));
}

#[test]
fn a_and_b_keep_their_own_settings_until_one_is_copied() {
    let mut rig = Rig::new();
    rig.type_value(Id::Range, "7");
    rig.click(Role::RadioButton, "B");
    assert_eq!(rig.settings().range_db, 7.0);
    rig.type_value(Id::Range, "15");
    for (role, button, range_db) in [
        (Role::RadioButton, "A", 7.0),
        (Role::RadioButton, "B", 15.0),
        (Role::Button, "Copy", 15.0),
        (Role::RadioButton, "A", 15.0),
    ] {
        rig.click(role, button);
        assert_eq!(rig.settings().range_db, range_db, "{button}");
    }
}

#[test]
fn stepping_through_the_presets_leaves_no_trace_in_the_modes() {
    let mut rig = Rig::new();
    rig.click(Role::Button, "Next preset");
    while rig.ui.get_by_label("Preset").value().unwrap() != "Default" {
        rig.click(Role::Button, "Next preset");
    }
    rig.click(Role::RadioButton, "Shape");
    assert_eq!(rig.settings().trigger, trundle_dsp::Trigger::Beat);
    rig.click(Role::RadioButton, "Unmask");
    assert_eq!(rig.settings(), Settings::unmasking());
}

#[test]
fn every_factory_preset_is_in_sight_in_the_smallest_window() {
    let mut rig = Rig::new();
    rig.ui.set_size(View::SMALLEST.into());
    rig.ui.run_steps(2);
    rig.click(Role::ComboBox, "Preset");
    let (window, end) =
        (rig.ui.ctx.content_rect(), rig.ui.get_by_label("Open the preset folder").rect());
    for preset in trundle_save::Preset::factory() {
        let place = rig.ui.get_by_role_and_label(Role::Button, &preset.name).rect();
        assert!(window.contains_rect(place | end) && place.bottom() < end.top(), "{}", preset.name);
    }
}

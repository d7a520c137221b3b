//! Saved state: today's, damaged, older and newer.

use serde_json::{Value, json};
use trundle_dsp::{Id, Settings};
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

const STATES: [&str; Settings::VERSION as usize] = [
    include_str!("../../fixtures/state-1.json"),
    include_str!("../../fixtures/state-2.json"),
    include_str!("../../fixtures/state-3.json"),
    include_str!("../../fixtures/state-4.json"),
    include_str!("../../fixtures/state-5.json"),
    include_str!("../../fixtures/state-6.json"),
];

fn loaded(state: &Value) -> Plugin {
    let mut plugin = Plugin::new(2, &settings("output_gain=-9 ratio=9 listen=delta"));
    assert!(plugin.format.load_json(&state.to_string()));
    plugin
}

#[test]
fn state_of_every_version_opens_whole_and_saves_again_unchanged() {
    for (state, version) in STATES.into_iter().zip(1..) {
        let state: Value = serde_json::from_str(state).unwrap();
        let mut plugin = loaded(&state);
        assert_eq!(plugin.settings(), fixture_settings(version));
        let saved = plugin.format.save_json();
        assert_eq!(saved["fields"]["format"], Settings::VERSION.to_string());
        assert_eq!(loaded(&saved).settings(), fixture_settings(version));
        let view = |state: &Value| {
            serde_json::from_str(state["fields"]["view"].as_str().unwrap()).unwrap()
        };
        // The IDs are promised to hosts.
        for (before, after) in
            [(&state["params"], &saved["params"]), (&view(&state), &view(&saved))]
        {
            assert!(before.as_object().unwrap().iter().all(|(id, value)| after[id] == *value));
        }
    }
}

#[test]
fn a_restored_instance_sounds_the_same_even_if_loaded_while_active() {
    let ((main, key), wanted) =
        (music(RATE / 2), settings("threshold=-41.3 release=212 band_high=333 link=40"));
    let mut plugin = Plugin::new(2, &Settings::default());
    let mut stream = plugin.activate(RATE as f64);
    assert!(plugin.load(&Plugin::new(2, &wanted).save()));
    let output = stream.run(&padded(&main, 960), &padded(&key, 960), 256, &[]);
    assert_eq!(
        difference(&cut(&output, 960..960 + RATE / 2), &Plugin::render(&main, &key, &wanted)),
        0.0
    );
}

#[test]
fn state_cut_anywhere_is_refused_and_changes_nothing() {
    let (whole, before) = (Plugin::new(2, &fixture_settings(2)).save(), settings("ratio=9"));
    let mut plugin = Plugin::new(2, &before);
    for length in (0..whole.len()).step_by(41) {
        assert!(!plugin.load(&whole[..length]), "{length} bytes");
    }
    assert!(!plugin.load(&[0xff; 64]) && !plugin.format.load_json("[]"));
    assert_eq!(plugin.settings(), before);
}

#[test]
fn wild_values_give_defaults_and_not_the_loudest_setting() {
    let mut plugin = loaded(
        &json!({"version": "0.1.0", "fields": {"format": "2", "view": "{\"size\": [1e30, -5], \"span_ms\": 0}"}, "params": {
            "output_gain": {"f32": 1e30}, "key_gain": {"f32": 25.0}, "max_boost": {"i32": 4000}, "ratio": {"f32": -1.0},
            "mode": {"i32": 77}, "listen": {"i32": -3}, "lookahead": {"string": "soon"}, "midi_channel": {"i32": 0},
        }}),
    );
    assert_eq!(plugin.settings(), Settings::default());
    let view: Value =
        serde_json::from_str(plugin.format.save_json()["fields"]["view"].as_str().unwrap())
            .unwrap();
    assert_eq!((&view["size"], &view["span_ms"]), (&json!([8192.0, 580.0]), &json!(5.0)));
}

#[test]
fn older_state_gets_defaults_for_what_it_lacks() {
    let mut plugin = loaded(&json!({"params": {"threshold": {"f32": -12.0}}, "fields": {}}));
    assert_eq!(plugin.settings(), settings("threshold=-12 attack=5"));
}

#[test]
fn newer_state_keeps_what_is_known() {
    let mut state: Value = serde_json::from_str(STATES[2]).unwrap();
    (state["version"], state["fields"]["format"], state["fields"]["skin"]) =
        (json!("9.0.0"), json!("7"), json!("brass"));
    (state["params"]["drive"], state["params"]["listen"]) =
        (json!({"f32": 30.0}), json!({"i32": 4}));
    let mut expected = fixture_settings(3);
    expected.set(Id::Listen, Id::Listen.default_value());
    assert_eq!(loaded(&state).settings(), expected);
}

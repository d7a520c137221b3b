//! Presets, and the manual's table of parameters.

use std::fs;

use trundle_dsp::{Id, Settings};
use trundle_files::Preset;
use trundle_tests::built::{Scratch, source};
use trundle_tests::signal::*;

use crate::assert_says;

#[test]
fn a_preset_of_every_version_opens_whole_and_saves_again_unchanged() {
    let scratch = Scratch::default();
    for version in 1..=Settings::VERSION {
        let preset =
            Preset::load(&source(&format!("tests/fixtures/preset-{version}.toml"))).unwrap();
        assert_eq!(preset.settings, fixture_settings(version));
        preset.save(&scratch.path("again.toml")).unwrap();
        assert_eq!(Preset::load(&scratch.path("again.toml")).unwrap(), preset);
    }
}

#[test]
fn a_version_1_preset_keeps_its_narrow_band_and_an_attack_that_was_added_to_it() {
    let text = "version = 1\n[settings]\nband_low = 1000\nband_high = 200\nAttack = 12\n";
    let preset = Preset::parse(text.as_bytes()).unwrap();
    assert_eq!(preset.settings, settings("band_low=1000 band_high=1120.1 attack=12"));
}

#[test]
fn every_file_in_assets_is_a_factory_preset() {
    let files: Vec<Preset> = fs::read_dir(source("files/save/presets"))
        .unwrap()
        .map(|entry| Preset::load(&entry.unwrap().path()).unwrap())
        .collect();
    assert!(
        files.len() >= 8
            && files.len() == Preset::factory().len()
            && Preset::factory().iter().all(|preset| files.contains(preset))
    );
}

#[test]
fn a_preset_is_found_by_name_or_file_as_editors_save_it_and_flags_override_it() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE / 2));
    let mut wanted = Preset::factory().remove(0).settings;
    wanted.ratio = 2.0;
    let expected = scratch.render(&main, &key, &wanted);
    let text = fs::read_to_string(source("files/save/presets/kick-and-bass.toml"))
        .unwrap()
        .replace("= 30", "= \"30 ms\"");
    let notepad: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    fs::write(scratch.path("mine.toml"), notepad).unwrap();
    for preset in ["kick-and-bass", "mine.toml"] {
        scratch
            .trundle(&format!("render main.wav -s key.wav -o out.wav --preset {preset} --ratio 2"));
        assert_eq!(difference(&scratch.read("out.wav"), &expected), 0.0);
    }
}

#[test]
fn a_broken_preset_is_named_with_its_fault() {
    let scratch = Scratch::default();
    for (text, fault) in [
        ("version = 1\n[settings]\nratio = \n", "line 3"),
        ("version = 1\n[settings]\ntreshold = -3\n", "no setting `treshold`"),
        ("version = 1\n[settings]\nmode = \"gate\"\n", "one of duck, follow, flatten"),
        ("version = 99\n[settings]\n", "newer Trundle"),
        ("[package]\n", "not a Trundle preset"),
    ] {
        fs::write(scratch.path("bad.toml"), text).unwrap();
        assert_says(
            &scratch.attempt("flatten in.wav -o out.wav --preset bad.toml"),
            1,
            &["bad.toml", fault],
        );
    }
}

#[test]
fn the_manual_gives_every_parameter_as_the_engine_does() {
    let row = |&id: &Id| {
        let parameter = id.parameter();
        format!(
            "| {} | `{}` | {} | {} | {} |\n",
            parameter.name,
            parameter.id,
            parameter.expected(),
            parameter.format(id.default_value()),
            parameter.help
        )
    };
    let table: String = Id::ALL.iter().map(row).collect();
    assert!(
        fs::read_to_string(source("docs/parameters.md")).unwrap().contains(&table),
        "docs/parameters.md should have this table:\n{table}"
    );
}

//! The attack, and the headline figures for clicks and accuracy.

use trundle_dsp::{Detector, Lookahead, Settings, gain_to_db};
use trundle_files::Preset;
use trundle_tests::built::Scratch;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks::{self, BEAT, Duck, HITS};
use trundle_tests::corpus::tones;
use trundle_tests::signal::*;

use crate::render;

fn worst_duck(settings: &Settings) -> Duck {
    let keys = kicks::keys();
    Duck::worst(
        &keys,
        keys.iter().map(|key| Plugin::render(&kicks::bass(), &vec![key.clone()], settings)),
    )
}

#[test]
fn the_envelope_of_known_tones_is_right_to_a_fifth_of_a_decibel() {
    let mut detector = Detector::new(RATE as f32, Lookahead::Ms20).unwrap();
    let errors: Vec<f32> = tones::all()
        .iter()
        .flat_map(|tone| tone.errors_db(&detector.envelope(&tone.wave)))
        .collect();
    assert!(tones::mean_size(&errors) < 0.2, "{} dB", tones::mean_size(&errors));
}

#[test]
fn the_default_does_not_click_on_a_sub_bass_and_is_down_by_the_kicks_peak() {
    let duck = worst_duck(&Settings::default());
    // The law asks for 15.75 dB at the peak.
    assert!(duck.click_db < -70.0 && duck.at_peak_db < -15.0 && duck.early_ms < 16.0, "{duck:?}");
}

#[test]
fn the_presets_for_kicks_do_not_click() {
    for (name, most_db, depth_db) in [
        ("Kick and bass", -65.0, 16.0),
        ("Auto kick and bass", -65.0, 13.0),
        ("Pump", -65.0, 20.0),
        ("Auto pump", -65.0, 18.0),
        ("Zero latency", -40.0, 15.0),
    ] {
        let preset = Preset::factory().into_iter().find(|preset| preset.name == name).unwrap();
        let duck = worst_duck(&preset.settings);
        assert!(duck.click_db < most_db && duck.depth_db > depth_db, "{name}: {duck:?}");
    }
}

#[test]
fn identical_hits_get_the_same_duck() {
    for key in kicks::keys() {
        let gains =
            kicks::gains_db(&Plugin::render(&kicks::bass(), &vec![key], &settings("release=0")));
        let hit = |beat: usize| &gains[beat * BEAT - RATE / 20..][..BEAT];
        for beat in HITS {
            let gap = hit(beat)
                .iter()
                .zip(hit(HITS.start))
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f32::max);
            // Hits fall up to a cell apart on the grid, and the gain moves up to 0.8 dB in that time.
            assert!(gap < 0.8, "{gap} dB");
        }
    }
}

/// When the gain starts to fall and when it arrives, in ms from a key's onset.
fn fade_ms(gain: &[f32], onset: usize) -> [f32; 2] {
    [-0.005, -17.95].map(|db| {
        let frame = gain.iter().position(|&gain| gain_to_db(gain) < db).unwrap();
        (frame as f32 - onset as f32) * 1000.0 / RATE as f32
    })
}

#[test]
fn what_fits_of_the_attack_comes_before_the_onset_and_the_rest_after() {
    let (main, key) =
        (stereo(vec![1.0; 3 * RATE]), stereo(burst(3 * RATE, 2000.0, RATE / 2..3 * RATE)));
    for (changes, start, end) in [
        ("attack=0", -1.0, 0.0),
        ("attack=8", -8.0, 0.0),
        ("attack=30 lookahead=40", -30.0, 0.0),
        ("attack=100", -20.0, 80.0),
        ("attack=8 lookahead=0", 0.0, 8.0),
        ("attack=2000", -20.0, 1980.0),
    ] {
        let [from, to] = fade_ms(&render(&main, &key, changes)[0], RATE / 2);
        // The curve's ends are too flat to time closely.
        let slack = 1.5 + 5.0f32.min(0.1 * (end - start)) + 0.003 * end;
        assert!(
            (from - start).abs() < slack + 3.0 && (to - end).abs() < slack + 1.0,
            "{changes}: {from} to {to}"
        );
    }
}

#[test]
fn the_command_line_can_finish_a_long_fade_before_the_key_and_stays_down_until_it_ends() {
    let scratch = Scratch::default();
    scratch.write("main.wav", &vec![vec![1.0; 4 * RATE]]);
    scratch.write("key.wav", &vec![burst(4 * RATE, 2000.0, 2 * RATE..3 * RATE)]);
    scratch.trundle("duck main.wav -s key.wav -o out.wav --threshold -30 --release 0 --attack 1.5s --fade-ahead");
    let gain = &scratch.read("out.wav")[0];
    let [from, to] = fade_ms(gain, 2 * RATE);
    assert!(
        gain.len() == 4 * RATE && (-1505.0..-1485.0).contains(&from) && (-15.0..=0.0).contains(&to),
        "{from} to {to}"
    );
    assert_near(gain_to_db(gain[3 * RATE - 100]), -17.98, 0.02);
    assert_eq!(gain[3 * RATE + RATE / 20], 1.0);
}

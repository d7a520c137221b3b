//! The speed and the floor of Follow and Flatten.

use std::f64::consts::TAU;

use trundle_dsp::{Id, gain_to_db};
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::render;

/// Syllables that are 8 dB apart by turns, at `level`; and a room at -60 dB where that is zero.
fn talk(seconds: usize, level: impl Fn(f64) -> f64) -> Vec<f32> {
    sampled(seconds * RATE, |time| {
        let syllable = (TAU * 2.5 * time).sin().abs() * if time % 0.4 < 0.2 { 1.0 } else { 0.4 };
        (0.001 + level(time) * syllable) * (TAU * 180.0 * time).sin()
    })
}

fn level_db(samples: &[f32], from_s: f32, to_s: f32) -> f32 {
    peak_db(&samples[(from_s * RATE as f32) as usize..(to_s * RATE as f32) as usize])
}

#[test]
fn a_slow_speed_evens_out_talkers_and_leaves_their_syllables() {
    let main = vec![talk(12, |time| if time < 4.0 { 0.5 } else { 0.07 })];
    let [instant, ridden] = ["", "speed=1000"]
        .map(|speed| render(&main, &main, &format!("mode=flatten {speed}")).remove(0));
    let contrast_db =
        |output: &[f32]| level_db(output, 11.25, 11.35) - level_db(output, 11.45, 11.55);
    assert_near(contrast_db(&instant), 0.0, 0.1);
    assert_near(contrast_db(&ridden), 7.8, 0.5);
    assert_near(level_db(&ridden, 3.0, 3.9), -12.0, 0.5);
    assert_near(level_db(&ridden, 11.0, 11.9), -12.0, 2.0);
}

#[test]
fn under_the_floor_the_gain_rests_at_any_speed() {
    let main = vec![talk(9, |time| if time < 4.0 { 0.1 } else { 0.0 })];
    for speed in [0, 200, 1500] {
        let room_gain_db = |floor: &str| {
            let output = &render(&main, &main, &format!("mode=flatten speed={speed} {floor}"))[0];
            level_db(output, 8.5, 8.9) - gain_to_db(0.001)
        };
        // The speech needs 8 dB, and its softer syllables 16. The slowest speed is still on its way up.
        assert!(
            (4.0..13.0).contains(&room_gain_db("floor=-45")),
            "{speed}: {}",
            room_gain_db("floor=-45")
        );
        assert!(room_gain_db("") > 20.0, "{speed}");
    }
}

#[test]
fn no_setting_lets_an_onset_out_six_decibels_too_loud() {
    let key = stereo(sine(RATE, 300.0, 0.2512));
    for (hz, phase) in [(50.0, 0.0), (50.0, 1.6), (3000.0, 1.0)] {
        let main = stereo(sampled(
            RATE,
            |time| if time < 0.7 { 0.002 } else { 0.95 } * (TAU * hz * time + phase).sin(),
        ));
        for mode in ["flatten", "follow"] {
            for lookahead in [0, 5, 20] {
                for more in ["", "speed=3000", "max_boost=48 link=0", "speed=100 floor=-30"] {
                    let changes = format!("mode={mode} lookahead={lookahead} {more}");
                    let loudest = peak_db(&render(&main, &key, &changes)[0]);
                    assert!(loudest < -6.0, "{changes} at {hz} Hz: {loudest} dB");
                }
            }
        }
    }
}

#[test]
fn going_from_the_side_to_all_channels_does_not_give_them_the_boost_of_the_side() {
    let main = vec![sine(RATE, 200.0, 0.25), sine(RATE, 200.0, 0.24)];
    let mut plugin = Plugin::new(2, &settings("mode=flatten channels=side"));
    let events = [plugin.event(RATE / 2, Id::Channels, "stereo")];
    let output = plugin.activate(RATE as f64).run(&main, &main, 512, &events);
    assert!(peak_db(&output[0][RATE / 4..]) < -12.0 + 6.0);
}

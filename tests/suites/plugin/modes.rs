//! Duck, Follow and Flatten.

use std::f64::consts::TAU;

use trundle_dsp::{Group, Id, Kind, Mode, gain_to_db, peak};
use trundle_files::Preset;
use trundle_tests::built::Scratch;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::{LAW, STEADY, render};

#[test]
fn every_mode_and_lookahead_equals_the_command_line_shifted_by_the_reported_latency() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE));
    for mode in ["mode=duck", "auto=on", "unmask=on", "mode=follow", "mode=flatten"] {
        for lookahead in [0, 5, 10, 20, 40] {
            let settings = settings(&format!("{mode} lookahead={lookahead}"));
            let mut plugin = Plugin::new(2, &settings);
            let _stream = plugin.activate(RATE as f64);
            assert_eq!(plugin.latency(), lookahead * RATE / 1000);
            let output = Plugin::render(&main, &key, &settings);
            assert!(difference(&output, &main) > 0.05, "{mode} does nothing");
            assert_eq!(
                difference(&output, &scratch.render(&main, &key, &settings)),
                0.0,
                "{mode} at {lookahead} ms"
            );
        }
    }
}

#[test]
fn every_factory_preset_equals_the_command_line_in_stereo_and_mono() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE));
    // Shape's need a song or a curve too, and are compared in `shape`.
    let mut presets = Preset::factory();
    presets.retain(|preset| preset.settings.trigger == trundle_dsp::Trigger::Off);
    for (preset, channels) in presets.iter().flat_map(|preset| [(preset, 1), (preset, 2)]) {
        let (main, key) = (main[..channels].to_vec(), key[..channels].to_vec());
        let expected = scratch.render(&main, &key, &preset.settings);
        assert_eq!(
            difference(&Plugin::render(&main, &key, &preset.settings), &expected),
            0.0,
            "{}",
            preset.name
        );
    }
}

#[test]
fn duck_follows_its_law() {
    let (main, key) = (stereo(vec![1.0; RATE]), stereo(sine(RATE, 50.0, 0.5)));
    for (changes, gain_db) in [
        ("", -17.98),
        ("ratio=2", -11.99),
        ("range=9", -9.0),
        ("threshold=-3", 0.0),
        // At the threshold, a knee of width w takes w / 8 of the slope.
        ("threshold=-6 knee=16", -1.5),
        ("output_gain=6", -11.98),
        ("mix=50", gain_to_db(0.5 + 0.5 * 0.126)),
    ] {
        let steady = &render(&main, &key, changes)[0][STEADY];
        assert_near(peak_db(steady), gain_db, 0.03);
        assert!(largest_step(steady) < 1e-6, "{changes} ripples");
    }
}

#[test]
fn hold_and_release_take_the_times_that_they_say() {
    let (main, key) = (stereo(vec![1.0; RATE]), stereo(burst(RATE, 1000.0, 0..RATE / 2)));
    let recovery_ms = |changes: &str| {
        let last = render(&main, &key, changes)[0]
            .iter()
            .rposition(|&gain| gain_to_db(gain) < -1.8)
            .unwrap();
        (last - RATE / 2) as f32 * 1000.0 / RATE as f32
    };
    assert_near(recovery_ms("attack=0"), 2.0, 2.0);
    assert_near(recovery_ms("attack=0 hold=120"), 122.0, 2.0);
    assert_near(recovery_ms("attack=0 release=200"), 201.0, 2.0);
    // The recovery has a curve too, of at most 10 ms.
    assert_near(recovery_ms(""), 7.0, 2.0);
}

/// The mean distance in dB between `output` and `carrier` times `envelope`.
fn envelope_error_db(output: &[f32], carrier: &[f32], envelope: &[f32]) -> f32 {
    let frames: Vec<usize> =
        (RATE / 5..output.len() - RATE / 10).filter(|&frame| carrier[frame].abs() > 0.2).collect();
    let error = |&frame: &usize| {
        (gain_to_db(output[frame] / carrier[frame]) - gain_to_db(envelope[frame])).abs()
    };
    frames.iter().map(error).sum::<f32>() / frames.len() as f32
}

#[test]
fn follow_and_flatten_give_the_intended_envelope_within_a_decibel() {
    let frames = 2 * RATE;
    let times = |a: &[f32], b: &[f32]| stereo(a.iter().zip(b).map(|(a, b)| a * b).collect());
    let shapes = [
        sampled(frames, |time| 0.3 + 0.24 * (TAU * 4.0 * time).sin()),
        sampled(frames, |time| 0.04 + 0.5 * (-12.0 * (time % 0.5)).exp()),
        sampled(frames, |time| if time % 0.4 < 0.2 { 0.5 } else { 0.05 }),
    ];
    for (main_hz, key_hz) in [(55.0, 220.0), (330.0, 49.0), (110.0, 1000.0)] {
        let carrier = sine(frames, main_hz, 1.0);
        for (shape, other) in shapes.iter().zip(shapes.iter().cycle().skip(1)) {
            let (main, key) = (times(&carrier, shape), times(&sine(frames, key_hz, 1.0), other));
            let followed =
                envelope_error_db(&render(&main, &key, "mode=follow")[0], &carrier, other);
            let flattened = envelope_error_db(
                &render(&main, &key, "mode=flatten")[0],
                &carrier,
                &vec![0.2512; frames],
            );
            println!(
                "{main_hz} Hz main, {key_hz} Hz key: follow {followed:.2} dB, flatten {flattened:.2} dB"
            );
            assert!(followed < 1.0 && flattened < 1.0);
        }
    }
}

#[test]
fn amount_scales_the_change_and_the_limit_caps_the_boost() {
    let key = stereo(sine(RATE, 100.0, 1.0));
    for (main_db, changes, output_db) in [
        (-20.0, "mode=follow amount=50", -10.0),
        (-20.0, "mode=follow amount=0", -20.0),
        (-50.0, "mode=follow", -26.0),
        (-50.0, "mode=flatten max_boost=6", -44.0),
        (-2.0, "mode=flatten target=-20", -20.0),
        (-85.0, "mode=flatten max_boost=48", -85.0),
    ] {
        let main = stereo(sine(RATE, 200.0, trundle_dsp::db_to_gain(main_db).into()));
        assert_near(peak_db(&render(&main, &key, changes)[0][STEADY]), output_db, 0.05);
    }
}

#[test]
fn an_onset_after_a_quiet_stretch_is_not_boosted() {
    let main = stereo(sampled(
        RATE,
        |time| if time < 0.5 { 0.002 } else { 0.9 } * (TAU * 150.0 * time).cos(),
    ));
    assert!(peak_db(&render(&main, &main, "mode=flatten")[0]) < -11.5);
}

#[test]
fn no_change_of_any_setting_clicks() {
    // Any change of gain on a constant shows as a step. A change over 20 ms moves by about a thousandth
    // of the level in a sample, and by a few times that if it is even in dB. Unmask's bells pass a
    // constant as it is, so `changes` tries that on a bass.
    let (main, key) = (
        vec![vec![0.5; RATE], vec![0.2; RATE]],
        vec![
            sine(RATE, 30.0, 0.3).iter().map(|sample| sample + 0.15).collect(),
            sine(RATE, 40.0, 0.1),
        ],
    );
    let ends = |&id: &Id| {
        let (min, max) = id.parameter().range();
        let values = match id.parameter().kind {
            Kind::Choice(choices) => (0..choices.len()).map(|index| index as f32).collect(),
            // The top of this range would make every slope sixteen times as steep.
            _ if id == Id::OutputGain => vec![min, 6.0],
            _ => vec![min, max],
        };
        values.into_iter().map(move |value| (id, id.parameter().format(value)))
    };
    // The lookahead is the latency, and restarts the plugin.
    let changes = Id::ALL.iter().filter(|&&id| id != Id::Lookahead).flat_map(ends);
    let starts = ["", "auto=on range=18", "mode=follow", "mode=flatten floor=-20"];
    for ((id, there), start) in
        changes.flat_map(|change| starts.map(|start| (change.clone(), start)))
    {
        // Follow passes on the key's envelope, and a change of the key is a true edge in that.
        if start == "mode=follow" && id.group() == Group::Key {
            continue;
        }
        let (there, start) = (&there, settings(&format!("{LAW} max_boost=6 {start}")));
        let mut plugin = Plugin::new(2, &start);
        let back = id.parameter().format(start.get(id));
        let events =
            [plugin.event(RATE * 2 / 5, id, there), plugin.event(RATE * 7 / 10, id, &back)];
        let output = plugin.activate(RATE as f64).run(&main, &key, 512, &events);
        let step =
            output.iter().map(|channel| largest_step(&channel[RATE / 3..])).fold(0.0, f32::max);
        let most =
            0.005 * output.iter().map(|channel| peak(&channel[RATE / 3..])).fold(0.75, f32::max);
        // A constant has no peaks, so the rise from its side to its whole is divided out as one edge.
        let most = if id == Id::Channels && start.mode != Mode::Duck { 2.0 * most } else { most };
        assert!(step < most, "{id:?} to {there} in {:?} steps by {step}", start.mode_name());
        assert_eq!((plugin.latency(), plugin.take_restarts()), (960, 0));
    }
}

#[test]
fn the_result_does_not_depend_on_the_silence_before_it() {
    let (main, key) = music(RATE);
    for (changes, lead) in [("", 7), ("", 1000), ("unmask=on", 31), ("auto=on", 777)] {
        let expected = render(&main, &key, changes);
        let late = |block: &Vec<Vec<f32>>| {
            block.iter().map(|channel| [&vec![0.0; lead], &channel[..]].concat()).collect()
        };
        assert_eq!(
            difference(
                &cut(&render(&late(&main), &late(&key), changes), lead..lead + RATE),
                &expected
            ),
            0.0
        );
    }
}

//! Unmask.

use std::f64::consts::TAU;

use trundle_dsp::{Id, db_to_gain, gain_to_db};
use trundle_files::Block;
use trundle_tests::built::Scratch;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks::{self, Duck};
use trundle_tests::signal::*;

use crate::STEADY;

fn render(main: &Block, key: &Block, changes: &str) -> Block {
    Plugin::render(main, key, &settings(&format!("unmask=on range=12 {changes}")))
}

/// The gain of a tone at every frame.
fn gains_db(hz: f64, amplitude: f64, key: &[f32], changes: &str) -> Vec<f32> {
    let main = [0.0, 0.25]
        .map(|phase| sampled(key.len(), |time| amplitude * (TAU * (hz * time + phase)).sin()));
    let gains = kicks::gains_db(&render(&main.into(), &vec![key.to_vec()], changes));
    gains.into_iter().map(|db| db - gain_to_db(amplitude as f32)).collect()
}

fn steady_db(hz: f64, key: &[f32], changes: &str) -> f32 {
    gains_db(hz, 0.1, key, changes)[RATE / 2]
}

#[test]
fn it_cuts_where_the_two_collide_with_no_ripple_and_leaves_the_rest() {
    for hz in [43.0, 98.0, 330.0, 1700.0, 9000.0] {
        // A buzzy key, whose every band ripples at its pitch.
        let key = sampled(RATE, |time| {
            (1..=2).map(f64::from).map(|k| 0.2 / k * (TAU * k * hz * time).sin()).sum()
        });
        for lookahead in ["lookahead=0", "lookahead=20"] {
            let gains = &gains_db(1.05 * hz, 0.1, &key, lookahead)[RATE / 2..STEADY.end];
            let [low, high] =
                [f32::min, f32::max].map(|pick| gains.iter().copied().reduce(pick).unwrap());
            assert!(
                low > -12.5 && high < -6.0 && high - low < 0.05,
                "{hz} Hz, {lookahead}: {low} to {high}"
            );
        }
        let far_hz = if hz < 1000.0 { 16.0 * hz } else { hz / 8.0 };
        assert!(steady_db(far_hz, &key, "") > -0.5, "{far_hz} Hz under {hz} Hz");
    }
}

#[test]
fn range_is_the_deepest_cut_at_any_frequency() {
    let key = noise(RATE, 1);
    // Between two bells the cut is up to an eighth less than at their centres.
    for range in [3.0, 12.0, 30.0] {
        let main = stereo(noise(RATE, 1).iter().map(|sample| 0.1 * sample).collect());
        let output = render(&main, &stereo(key.clone()), &format!("range={range} focus=0"));
        for hz in [200.0, 560.0, 1000.0, 1130.0, 3000.0, 8000.0] {
            // One bin of noise is rough, so the power of several is summed.
            let power = |block: &Block| {
                (0..12)
                    .map(|bin| {
                        db_to_gain(level_at(&block[0][STEADY], hz + 2.0 * f64::from(bin))).powi(2)
                    })
                    .sum::<f32>()
            };
            let gain_db = 0.5 * gain_to_db(power(&output) / power(&main));
            assert!(
                (-1.05 * range..-0.85 * range).contains(&gain_db),
                "{gain_db} dB of {range} at {hz} Hz"
            );
        }
    }
}

#[test]
fn it_works_untouched_over_a_wide_range_of_levels() {
    for (main_db, key_db) in [(0.0, 0.0), (-40.0, -40.0), (-6.0, -32.0), (-40.0, -6.0)] {
        let key = sine(RATE, 500.0, db_to_gain(key_db).into());
        let gain_db = gains_db(510.0, db_to_gain(main_db).into(), &key, "")[RATE / 2];
        assert!(gain_db < -3.0, "{gain_db} dB with the main at {main_db} and the key at {key_db}");
    }
}

#[test]
fn a_silent_key_leaves_every_bit_and_so_does_one_that_has_stopped() {
    let main = vec![noise(2 * RATE, 1), noise(2 * RATE, 2)];
    for changes in ["", "lookahead=0 link=40 mix=70", "channels=mid band_low=200"] {
        assert_eq!(difference(&render(&main, &Vec::new(), changes), &main), 0.0);
        let output = render(&main, &stereo(burst(2 * RATE, 900.0, 0..RATE / 2)), changes);
        assert!(difference(&output, &main) > 0.01);
        assert_eq!(difference(&cut(&output, RATE..2 * RATE), &cut(&main, RATE..2 * RATE)), 0.0);
    }
}

#[test]
fn it_does_not_click_on_a_sub_bass() {
    let keys = kicks::keys();
    for (changes, most_db) in [("", -60.0), ("lookahead=0", -55.0)] {
        let duck = Duck::worst(
            &keys,
            keys.iter().map(|key| render(&kicks::bass(), &vec![key.clone()], changes)),
        );
        // The highest kick is half an octave over the bass, and so asks little of it.
        assert!(duck.click_db < most_db && duck.depth_db > 2.0, "{changes}: {duck:?}");
    }
}

#[test]
fn the_band_the_threshold_the_key_filters_and_focus_confine_it() {
    let key =
        sampled(RATE, |time| 0.3 * (TAU * 200.0 * time).sin() + 0.05 * (TAU * 3000.0 * time).sin());
    let cuts = |changes: &str| {
        let main = stereo(sampled(RATE, |time| {
            0.1 * (TAU * 200.0 * time).cos() + 0.02 * (TAU * 3000.0 * time).cos()
        }));
        let output = render(&main, &stereo(key.clone()), changes);
        [200.0, 3000.0]
            .map(|hz| level_at(&output[0][STEADY], hz) - level_at(&main[0][STEADY], hz) < -3.0)
    };
    assert_eq!(cuts(""), [true, true]);
    assert_eq!(cuts("band_high=800"), [true, false]);
    assert_eq!(cuts("band_low=800"), [false, true]);
    assert_eq!(cuts("key_lowpass=400"), [true, false]);
    assert_eq!(cuts("focus=100"), [true, false]);
    assert_eq!(cuts("threshold=0"), [false, false]);
}

#[test]
fn attack_hold_and_release_take_about_the_times_that_they_say() {
    let key = burst(2 * RATE, 2000.0, RATE / 2..RATE);
    let edges_ms = |changes: &str| {
        let gains = gains_db(2000.0, 0.1, &key, changes);
        let depth = gains[RATE - 1000];
        let down =
            gains.iter().position(|&gain| gain < 0.9 * depth).unwrap() as f32 - (RATE / 2) as f32;
        let up = gains.iter().rposition(|&gain| gain < 0.1 * depth).unwrap() as f32 - RATE as f32;
        [down, up].map(|frames| frames * 1000.0 / RATE as f32)
    };
    let [down, up] = edges_ms("release=0");
    assert!((-4.0..3.0).contains(&down) && (0.0..12.0).contains(&up), "{down}, {up}");
    assert_near(edges_ms("attack=200")[0], 155.0, 15.0);
    assert_near(edges_ms("release=0 hold=160")[1] - up, 165.0, 7.0);
    assert_near(edges_ms("release=300")[1], 300.0, 30.0);
}

#[test]
fn link_mid_mix_and_delta_work_as_in_duck() {
    let (main, key) =
        (stereo(sine(RATE, 700.0, 0.1)), vec![sine(RATE, 700.0, 0.4), vec![0.0; RATE]]);
    let gains = |changes: &str| {
        let output = render(&main, &key, changes);
        [0, 1].map(|channel| peak_db(&output[channel][STEADY]) + 20.0)
    };
    let full = gains("")[0];
    assert!(full < -8.0);
    for (changes, expected) in [
        ("link=0", [full, 0.0]),
        ("link=50", [full, full / 2.0]),
        ("channels=mid", [full; 2]),
        ("channels=side", [0.0; 2]),
        ("mix=0", [0.0; 2]),
    ] {
        gains(changes)
            .into_iter()
            .zip(expected)
            .for_each(|(gain, expected)| assert_near(gain, expected, 0.3));
    }
    let (processed, delta) = (render(&main, &key, ""), render(&main, &key, "listen=delta"));
    assert!(
        STEADY
            .into_iter()
            .all(|frame| (processed[0][frame] + delta[0][frame] - main[0][frame]).abs() < 1e-6)
    );
}

#[test]
fn it_switches_in_and_out_with_no_click_and_leaves_duck_as_it_was() {
    let (main, key) = (stereo(sine(2 * RATE, 60.0, 0.5)), stereo(sine(2 * RATE, 55.0, 0.8)));
    let run = |is_switched: bool| {
        let mut plugin = Plugin::new(2, &settings("range=12"));
        let events =
            [plugin.event(RATE / 2, Id::Unmask, "on"), plugin.event(RATE, Id::Unmask, "off")];
        plugin.activate(RATE as f64).run(&main, &key, 480, if is_switched { &events } else { &[] })
    };
    let (switched, plain) = (run(true), run(false));
    assert!(
        difference(&switched, &plain) > 0.01
            && largest_step(&switched[0]) <= largest_step(&main[0])
    );
    let [switched, plain] = [switched, plain].map(|block| cut(&block, 3 * RATE / 2..2 * RATE));
    assert_eq!(difference(&switched, &plain), 0.0);
}

#[test]
fn the_command_the_flag_and_a_bare_preset_have_the_same_defaults() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE / 2));
    let expected = scratch.render(&main, &key, &trundle_dsp::Settings::unmasking());
    std::fs::write(scratch.path("bare.toml"), "version = 2\n[settings]\nunmask = true\n").unwrap();
    for command in ["unmask", "render --unmask", "render --preset bare.toml"] {
        scratch.trundle(&format!("{command} main.wav -s key.wav -o out.wav"));
        assert_eq!(difference(&scratch.read("out.wav"), &expected), 0.0, "{command}");
    }
    assert_eq!(
        scratch.attempt("duck main.wav -s key.wav -o out.wav --unmask").status.code(),
        Some(2)
    );
}

#[test]
fn a_key_that_wakes_it_gets_the_cut_that_it_would_have_had_awake() {
    let frames = 3 * RATE;
    let onset = 2 * RATE + 17;
    for (hz, changes) in [(60.0, ""), (60.0, "lookahead=0"), (2000.0, ""), (2000.0, "lookahead=0")]
    {
        let key = burst(frames, hz, onset..frames);
        // Noise at -70 dB keeps it awake, and is under the threshold.
        let hissing = key.iter().zip(noise(frames, 1)).map(|(key, hiss)| key + 3e-4 * hiss);
        let [woken, awake] =
            [key.clone(), hissing.collect()].map(|key| gains_db(1.05 * hz, 0.3, &key, changes));
        let [woken_at, awake_at] =
            [&woken, &awake].map(|gains| gains.iter().position(|&db| db < -4.0).unwrap());
        // The bells are faded in, which moves the start of the cut by a few ms.
        assert!(woken_at.abs_diff(awake_at) < 4 * RATE / 1000, "{hz} Hz, {changes}");
        let pairs = woken.iter().zip(&awake).take(frames - RATE / 10).skip(onset + RATE / 20);
        let gap = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(gap < 0.2, "{hz} Hz, {changes}: {gap} dB");
    }
}

#[test]
fn waking_does_not_click_on_a_sub_bass() {
    let frames = 2 * RATE + kicks::BEAT;
    let main = stereo(sine(frames, 46.25, 1.0));
    for hits in kicks::keys() {
        let key = [&vec![0.0; 2 * RATE - 100], &hits[kicks::BEAT..][..kicks::BEAT + 100]].concat();
        let output = render(&main, &vec![key], "");
        let click_db = peak_db(&kicks::above_bass(&output[0])[RATE..frames - RATE / 4]);
        assert!(click_db < -60.0 && difference(&output, &main) > 0.1, "{click_db} dB");
    }
}

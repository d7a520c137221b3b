//! Faults that users of similar plugins report.

use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::{LAW, STEADY, render};

#[test]
fn a_mono_track_ducks_under_a_mono_or_a_stereo_key() {
    let (main, key) = (vec![vec![1.0; RATE]], sine(RATE, 100.0, 0.5));
    for key in [vec![key.clone()], stereo(key)] {
        assert_near(peak_db(&render(&main, &key, "")[0][STEADY]), -17.98, 0.02);
    }
}

#[test]
fn a_missing_sidechain_is_silence_and_half_of_one_still_ducks() {
    let main = stereo(vec![1.0; RATE]);
    assert_eq!(difference(&render(&main, &Vec::new(), ""), &main), 0.0);
    assert_near(
        peak_db(&render(&main, &vec![sine(RATE, 100.0, 0.5)], "")[1][STEADY]),
        -17.98,
        0.02,
    );
}

#[test]
fn a_half_mix_does_not_comb() {
    let main = stereo(noise(RATE, 1));
    let output = render(&main, &stereo(sine(RATE, 100.0, 0.5)), "mix=50");
    assert!(
        STEADY.into_iter().all(|frame| (output[0][frame] - 0.5631 * main[0][frame]).abs() < 1e-4)
    );
}

#[test]
fn one_bad_float_leaves_no_trace() {
    for changes in
        ["band_high=200 key_highpass=80", "mode=follow", "mode=flatten link=0", "unmask=on"]
    {
        let spoiled = |value: f32| {
            let (mut main, mut key) = music(RATE / 2);
            (main[0][5000], key[1][9000]) = (value, value);
            render(&main, &key, changes)
        };
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            assert_eq!(difference(&spoiled(bad), &spoiled(0.0)), 0.0);
        }
    }
}

/// Denormals are what makes silence costly. `cargo xtask bench` measures the cost itself.
#[test]
fn a_decay_into_silence_ends_in_zeros_without_denormals() {
    let decay = stereo(sampled(4 * RATE, |time| (-40.0 * time).exp() * (600.0 * time).sin()));
    for changes in [
        "band_high=60 release=300 threshold=-72",
        "listen=key key_lowpass=50",
        "listen=envelope",
        "unmask=on threshold=-72",
        "mode=follow",
    ] {
        let output = &render(&decay, &decay, changes)[0];
        assert!(!output.iter().any(|sample| sample.is_subnormal()), "{changes}");
        assert!(output[3 * RATE..].iter().all(|&sample| sample == 0.0), "{changes}");
    }
}

#[test]
fn starting_in_the_middle_of_a_sound_does_not_over_duck() {
    let mut plugin = Plugin::new(2, &settings(LAW));
    let mut stream = plugin.activate(RATE as f64);
    stream.run(&stereo(noise(RATE, 1)), &stereo(vec![30.0; RATE]), 512, &[]);
    for start in [0, 130, 300, 777] {
        stream.reset();
        let key = stereo(sine(RATE, 41.0, 0.5)[start..start + RATE / 4].to_vec());
        let output = stream.run(&stereo(vec![1.0; RATE / 4]), &key, 512, &[]);
        assert!(output[0][960..].iter().all(|&gain| gain > 0.126), "from {start}");
    }
}

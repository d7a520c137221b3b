//! The key's path, stereo, bands and the output selector.

use trundle_dsp::gain_to_db;
use trundle_files::Block;
use trundle_tests::signal::*;

use crate::{STEADY, render};

/// The steady gain of each channel, in dB, for this key.
fn gains_db(key: &Block, changes: &str) -> [f32; 2] {
    let output = render(&stereo(vec![1.0; RATE]), key, changes);
    [0, 1].map(|channel| peak_db(&output[channel][STEADY]))
}

/// What `LAW` makes of a key of this amplitude.
fn law_db(amplitude: f32) -> f32 {
    -0.75 * (gain_to_db(amplitude) + 30.0).max(0.0)
}

#[test]
fn each_source_hears_its_part_of_the_key() {
    let key = vec![sine(RATE, 100.0, 0.2), sine(RATE, 100.0, -0.8)];
    for (source, amplitude) in [("left", 0.2), ("right", 0.8), ("mid", 0.3), ("side", 0.5)] {
        gains_db(&key, &format!("key_source={source}"))
            .into_iter()
            .for_each(|gain| assert_near(gain, law_db(amplitude), 0.02));
    }
}

#[test]
fn the_louder_source_hears_either_channel() {
    let [quiet, loud] = [0.1, 0.7].map(|amplitude| sine(RATE, 100.0, amplitude));
    for key in [vec![quiet.clone(), loud.clone()], vec![loud, quiet]] {
        assert_near(gains_db(&key, "")[0], law_db(0.7), 0.02);
    }
}

#[test]
fn each_frontier_hears_its_half_of_the_key() {
    for (offset, upper, lower) in [(-0.2, 0.1, 0.5), (0.1, 0.4, 0.2)] {
        let key =
            stereo(sine(RATE, 100.0, 0.3).into_iter().map(|sample| sample + offset).collect());
        for (frontier, amplitude) in
            [("upper", upper), ("lower", lower), ("both", f32::max(upper, lower))]
        {
            assert_near(
                gains_db(&key, &format!("key_frontier={frontier}"))[0],
                law_db(amplitude),
                0.02,
            );
        }
    }
}

#[test]
fn the_main_can_be_its_own_key() {
    let (main, loud) = (stereo(sine(RATE, 100.0, 0.25)), stereo(sine(RATE, 100.0, 1.0)));
    assert_near(
        peak_db(&render(&main, &loud, "key_input=main")[0][STEADY]),
        gain_to_db(0.25) + law_db(0.25),
        0.02,
    );
}

#[test]
fn key_gain_and_filters_shape_what_the_detector_hears() {
    for (hz, changes, level_db) in [
        (100.0, "key_gain=-6", -6.0),
        (200.0, "key_highpass=200", -3.01),
        (50.0, "key_highpass=200", -24.1),
        (2000.0, "key_highpass=200", 0.0),
        (500.0, "key_lowpass=500", -3.01),
        (2000.0, "key_lowpass=500", -24.2),
        (400.0, "key_highpass=100 key_lowpass=1600", 0.0),
    ] {
        let key = stereo(sine(RATE, hz, 1.0));
        assert_near(
            level_at(&render(&key, &key, &format!("{changes} listen=key"))[0][STEADY], hz),
            level_db,
            0.1,
        );
        assert_near(gains_db(&key, changes)[0], -0.75 * (level_db + 30.0), 0.15);
    }
}

#[test]
fn link_shares_the_reduction_between_the_channels() {
    let key = vec![sine(RATE, 100.0, 0.5), vec![0.0; RATE]];
    for (link, share) in [(100, 1.0), (50, 0.5), (0, 0.0)] {
        let [left, right] = gains_db(&key, &format!("link={link}"));
        assert_near(left, law_db(0.5), 0.02);
        assert_near(right, share * law_db(0.5), 0.02);
    }
}

#[test]
fn mid_only_and_side_only_leave_the_other_alone() {
    let (mid, side) = (sine(RATE, 200.0, 0.25), sine(RATE, 600.0, 0.25));
    let main = [1.0, -1.0]
        .map(|sign: f32| mid.iter().zip(&side).map(|(mid, side)| mid + sign * side).collect())
        .to_vec();
    for (changes, changes_db) in [
        ("channels=mid", [law_db(0.5), 0.0]),
        ("channels=side", [0.0, law_db(0.5)]),
        ("channels=side mode=follow", [0.0, 6.02]),
    ] {
        for channel in render(&main, &stereo(sine(RATE, 100.0, 0.5)), changes) {
            assert_near(level_at(&channel[STEADY], 200.0) - gain_to_db(0.25), changes_db[0], 0.03);
            assert_near(level_at(&channel[STEADY], 600.0) - gain_to_db(0.25), changes_db[1], 0.03);
        }
    }
}

#[test]
fn a_band_is_ducked_in_full_and_the_rest_is_left() {
    let key = stereo(sine(RATE, 100.0, 0.5));
    for (band, inside_hz, outside_hz) in [
        ("band_high=200", 30.0, 2000.0),
        ("band_low=300 band_high=4000", 1100.0, 40.0),
        ("band_low=300 band_high=4000", 900.0, 16_000.0),
        ("band_low=2000", 12_000.0, 200.0),
    ] {
        let gain_db =
            |hz: f64| level_at(&render(&stereo(sine(RATE, hz, 1.0)), &key, band)[0][STEADY], hz);
        assert_near(gain_db(inside_hz), law_db(0.5), 0.3);
        assert_near(gain_db(outside_hz), 0.0, 0.05);
        // The editor draws this curve.
        assert_near(
            gain_db(260.0),
            settings(band).band_gain_db(law_db(0.5), 260.0, RATE as f32),
            0.05,
        );
    }
}

#[test]
fn crossed_or_equal_edges_duck_the_octave_or_more_between_them() {
    let key = stereo(sine(RATE, 100.0, 0.5));
    for band in ["band_low=1000 band_high=1000", "band_low=2000 band_high=500"] {
        let gain_db =
            |hz: f64| level_at(&render(&stereo(sine(RATE, hz, 1.0)), &key, band)[0][STEADY], hz);
        assert_near(gain_db(1000.0), law_db(0.5), 0.1);
        assert!(gain_db(800.0) < -7.5 && gain_db(100.0) > -0.1, "{band}");
    }
}

#[test]
fn with_no_reduction_every_route_nulls_against_the_delayed_input() {
    let (main, quiet) =
        (vec![noise(RATE / 2, 1), noise(RATE / 2, 2)], stereo(sine(RATE / 2, 100.0, 0.01)));
    for changes in [
        "",
        "band_high=150",
        "band_low=300 band_high=3000 channels=mid link=30 mix=40",
        "mode=follow amount=0",
    ] {
        assert_eq!(difference(&render(&main, &quiet, changes), &main), 0.0, "{changes}");
    }
}

#[test]
fn each_output_is_what_it_says_and_in_time() {
    let (main, key) = music(RATE);
    assert_eq!(difference(&render(&main, &key, "listen=key"), &key), 0.0);
    assert_eq!(difference(&render(&main, &key, "bypass=on output_gain=12 listen=key"), &main), 0.0);

    let (processed, delta) = (render(&main, &key, ""), render(&main, &key, "listen=delta"));
    let sum = processed
        .iter()
        .zip(&delta)
        .map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + b).collect())
        .collect();
    assert!(difference(&sum, &main) < 1e-6 && peak_db(&delta[0]) > -12.0);

    let envelope = &render(&main, &stereo(burst(RATE, 100.0, STEADY)), "listen=envelope")[0];
    assert!(
        envelope[..STEADY.start - 48]
            .iter()
            .chain(&envelope[STEADY.end + 480..])
            .all(|&level| level < 1e-6)
    );
    assert!(
        envelope[STEADY.start + 120..STEADY.end - 120]
            .iter()
            .all(|level| (level - 0.5).abs() < 1e-3)
    );
}

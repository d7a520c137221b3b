//! More than two channels.

use trundle_files::Block;
use trundle_tests::built::Scratch;
use trundle_tests::host::{Format, Plugin};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;

use crate::{STEADY, render};

in_both_formats! { every_layout_gives_what_the_command_line_does }

fn every_layout_gives_what_the_command_line_does<F: Format>() {
    let scratch = Scratch::default();
    let wide = |channels: u64, hz: f64| -> Block {
        (0..channels)
            .map(|channel| sine(RATE / 4, hz + 37.0 * channel as f64, 0.1 * (1 + channel) as f64))
            .collect()
    };
    for (channels, key_channels) in [(4, 4), (6, 6), (8, 8), (4, 2), (6, 2), (8, 2)] {
        let (main, key) = (wide(channels, 300.0), wide(key_channels, 60.0));
        for settings in
            ["", "link=30 band_high=900", "mode=flatten", "unmask=on link=50 focus=0"].map(settings)
        {
            let output = Plugin::<F>::render(&main, &key, &settings);
            assert!(difference(&output, &main) > 0.01);
            assert_eq!(difference(&output, &scratch.render(&main, &key, &settings)), 0.0);
        }
    }
}

/// The steady gain of each of six channels, under a key on the fifth alone.
fn gains_db(changes: &str) -> Vec<f32> {
    let mut key = vec![vec![0.0; RATE]; 6];
    key[4] = sine(RATE, 100.0, 0.5);
    let output = render(&vec![vec![1.0; RATE]; 6], &key, changes);
    output.iter().map(|channel| peak_db(&channel[STEADY]).round() + 0.0).collect()
}

#[test]
fn the_link_gives_all_channels_one_gain_and_mid_only_keeps_to_the_front_pair() {
    assert_eq!(gains_db(""), [-18.0; 6]);
    assert_eq!(gains_db("link=0"), [0.0, 0.0, 0.0, 0.0, -18.0, 0.0]);
    assert_eq!(gains_db("link=50"), [-9.0, -9.0, -9.0, -9.0, -18.0, -9.0]);
    assert_eq!(gains_db("channels=mid"), [-18.0, -18.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn flatten_keeps_the_balance_between_channels() {
    let main: Block = (1..=6).map(|channel| sine(RATE, 200.0, 0.1 * f64::from(channel))).collect();
    for (after, before) in render(&main, &main, "mode=flatten").iter().zip(&main) {
        assert_near(peak_db(&after[STEADY]) - peak_db(before), -7.56, 0.02);
    }
}

/// Folded first, the loud high channel would chop the low one into something that passes no filter.
#[test]
fn a_wide_key_is_filtered_before_it_is_folded() {
    let mut key = vec![vec![0.0; RATE]; 6];
    key[1] = sine(RATE, 9000.0, 1.0);
    key[3] = sine(RATE, 50.0, 0.5);
    let settings = settings("threshold=-30 key_lowpass=400");
    let output = Scratch::default().render(&stereo(vec![1.0; RATE]), &key, &settings);
    assert_near(peak_db(&output[0][STEADY]), -17.98, 0.05);
}

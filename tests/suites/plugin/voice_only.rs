//! What Voice only takes for a voice.

use std::f64::consts::TAU;

use trundle_dsp::{Engine, Layout, Settings, gain_to_db};
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::talk::{at, gain_db, in_room, rustles, singer, talker};
use trundle_tests::signal::*;

use crate::speech::seconds;

const DUCK: &str = "auto=on range=12 tail=40 attack=20 hold=200 release=100 voice_only=on";

/// The gain in dB for each frame, of a steady main under `key`.
fn ducked(key: &[f32], rate: f32, settings: &Settings, fades_ahead: bool) -> Vec<f32> {
    let mut layout = Layout::STEREO;
    layout.fades_ahead = fades_ahead;
    let mut engine = Engine::with_layout(rate, layout, settings).unwrap();
    engine.render(&[&vec![1.0; key.len()]], &[key]).remove(0).into_iter().map(gain_to_db).collect()
}

fn share_down(gains_db: &[f32]) -> f32 {
    gains_db.iter().filter(|&&gain_db| gain_db < -4.0).count() as f32 / gains_db.len() as f32
}

#[test]
fn voice_only_ducks_for_speech_and_singing_at_any_level_and_not_for_louder_rustles() {
    for (voice, lufs) in [(talker(3, 120.0), -12.0), (talker(1, 190.0), -45.0), (singer(), -25.0)] {
        let key = in_room(&[&rustles(4, lufs + 6.0), &[0.0; RATE], &at(&voice, lufs)]);
        let gains = ducked(&key, RATE as f32, &settings(DUCK), false);
        assert_eq!(share_down(seconds(&gains, 0, 5)), 0.0);
        let plain =
            ducked(&key, RATE as f32, &settings(&DUCK.replace("only=on", "only=off")), false);
        assert!(share_down(seconds(&plain, 0, 4)) > 0.5);
        assert_near(share_down(seconds(&gains, 6, 16)), share_down(seconds(&plain, 6, 16)), 0.1);
    }
}

#[test]
fn voice_only_hears_a_voice_at_any_rate() {
    let speech = at(&talker(1, 190.0), -25.0);
    for rate in [8_000, 11_025, 44_100, 192_000] {
        let key: Vec<f32> = (0..4 * rate).map(|frame| speech[frame * RATE / rate]).collect();
        let [only, any] = [DUCK, &DUCK.replace("only=on", "only=off")]
            .map(|changes| share_down(&ducked(&key, rate as f32, &settings(changes), false)));
        // Each phrase starts late, and at 8 kHz the network has only half of its band.
        assert!(any > 0.7 && only > any - 0.2, "{rate}: {only} of {any}");
    }
}

#[test]
fn fading_ahead_it_is_down_for_the_first_syllable_as_if_any_sound_counted() {
    let key = [vec![0.0; 2 * RATE], at(&talker(1, 190.0), -25.0)].concat();
    let start = |changes: &str, fades_ahead: bool| {
        let settings = settings(&format!("threshold=-50 attack=100 {changes}"));
        ducked(&key, RATE as f32, &settings, fades_ahead)
            .iter()
            .position(|&gain_db| gain_db < -3.0)
            .unwrap()
    };
    assert!(start("voice_only=on", false) > start("", false) + RATE / 100);
    assert!(start("voice_only=on", true).abs_diff(start("", true)) < RATE / 1000);
}

#[test]
fn unmask_with_voice_only_leaves_the_main_alone_under_rustles() {
    let key = vec![[rustles(3, -20.0), at(&talker(1, 190.0), -20.0)].concat()];
    let main = vec![sampled(key[0].len(), |time| {
        (1..=12).map(|number| 0.03 * (TAU * 190.0 * f64::from(number) * time).sin()).sum()
    })];
    let [only, any] = ["on", "off"]
        .map(|is| Plugin::render(&main, &key, &settings(&format!("unmask=on voice_only={is}"))));
    assert_eq!(difference(&cut(&only, 0..3 * RATE), &cut(&main, 0..3 * RATE)), 0.0);
    assert!(difference(&cut(&any, 0..3 * RATE), &cut(&main, 0..3 * RATE)) > 0.01);
    let [only_db, any_db] = [only, any].map(|result| gain_db(&main[0], &result[0], [4.0, 15.0]));
    assert!(any_db < -0.3 && only_db < 0.8 * any_db, "{only_db} of {any_db}");
}

//! What Loudness and Voice only take for speech, live and with the whole file.

use std::f64::consts::TAU;

use trundle_dsp::{Demo, Engine, Layout, Settings, Survey, db_to_gain, gain_to_db};
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::talk::{at, gain_db, in_room, lufs, rustles, singer, talker};
use trundle_tests::signal::*;

const PODCAST: &str = "mode=flatten target_lufs=-23 max_boost=30 ceiling=-1";
const DUCK: &str = "auto=on range=12 tail=40 attack=20 hold=200 release=100 voice_only=on";

/// Live, and then as a whole file.
fn levelled(take: &[f32]) -> [Vec<f32>; 2] {
    let settings = settings(PODCAST);
    let (mut engine, mut survey) =
        (Engine::new(RATE as f32, &settings).unwrap(), Survey::default());
    engine.process_with(&mut [&mut take.to_vec()], &[], &mut survey);
    engine.ride_by(survey.plan(&settings));
    let live = Plugin::render(&vec![take.to_vec()], &Vec::new(), &settings).remove(0);
    [live, engine.render(&[take], &[]).remove(0)]
}

fn seconds(samples: &[f32], from: usize, to: usize) -> &[f32] {
    &samples[from * RATE..to * RATE]
}

/// The gain in each tenth of a second.
fn gains_db(take: &[f32], result: &[f32]) -> Vec<f32> {
    let tenths =
        (0..10 * take.len() / RATE).map(|tenth| [tenth as f32 / 10.0, (tenth + 1) as f32 / 10.0]);
    tenths.map(|times| gain_db(take, result, times)).collect()
}

fn spread(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
        - values.iter().copied().fold(f32::MAX, f32::min)
}

fn song(lufs: f32) -> Vec<f32> {
    at(&Demo::new(RATE as f32).main[0], lufs).repeat(2)
}

#[test]
fn rustles_after_a_quiet_talker_get_no_more_gain_than_the_speech_as_a_whole() {
    let take = in_room(&[
        &at(&talker(1, 190.0), -28.0),
        &at(&talker(2, 105.0), -38.0),
        &rustles(8, -45.0),
    ]);
    for result in levelled(&take) {
        assert_near(lufs(seconds(&result, 14, 24)), -23.0, 1.5);
        assert!(gain_db(&take, &result, [26.0, 32.0]) < gain_db(&take, &result, [0.0, 24.0]));
    }
}

#[test]
fn hiss_and_hum_are_not_raised() {
    let hum = in_room(&[&sine(6 * RATE, 100.0, 0.006)]);
    for take in [at(&noise(6 * RATE, 1), -55.0), at(&noise(6 * RATE, 1), -30.0), hum] {
        for result in levelled(&take) {
            assert_near(gain_db(&take, &result, [0.0, 6.0]), 0.0, 0.01);
        }
    }
}

#[test]
fn bleed_is_not_raised_once_the_microphones_own_talker_is_known() {
    let (guest, host) = (at(&talker(1, 190.0), -20.0), at(&talker(2, 105.0), -45.0));
    let pause = [0.0; RATE / 2];
    let take = in_room(&[&host, &pause, &guest, &pause, &host]);
    let [live, whole] = levelled(&take);
    for (result, times) in [(&live, [26.0, 37.0]), (&whole, [26.0, 37.0]), (&whole, [0.0, 11.0])] {
        assert!(gain_db(&take, result, times) < 1.0, "{times:?}");
    }
}

#[test]
fn speech_after_a_loud_song_is_level_within_a_second_and_a_half() {
    let take = in_room(&[&song(-15.0), &at(&talker(1, 190.0), -32.0)]);
    for result in levelled(&take) {
        assert_near(lufs(seconds(&result, 8, 15)), -23.0, 1.0);
        assert_near(gain_db(&take, &result, [17.5, 19.0]), 9.0, 3.0);
    }
}

#[test]
fn a_quiet_piece_and_a_singer_each_get_one_gain_in_a_whole_file() {
    let mut piece = song(-45.0);
    piece[8 * RATE..].iter_mut().for_each(|sample| *sample *= 5.0);
    for take in [in_room(&[&piece]), in_room(&[&singer()])] {
        let [_, whole] = levelled(&take);
        assert!(spread(&gains_db(&take, &whole)) < 0.1);
        assert_near(lufs(&whole), -23.0, 0.2);
    }
}

#[test]
fn a_song_between_talkers_gets_its_own_gain_and_no_step_is_sudden() {
    let speech = at(&talker(1, 190.0), -20.0);
    let take = in_room(&[&speech, &song(-38.0), &speech]);
    let [_, whole] = levelled(&take);
    assert_near(lufs(seconds(&whole, 14, 27)), -23.0, 1.0);
    assert!(gains_db(&take, &whole).array_windows().all(|[a, b]| (a - b).abs() < 6.0));
}

#[test]
fn drums_with_no_pitch_are_known_by_their_beat_and_then_come_up_with_no_jump() {
    let hit = |(frame, hiss): (usize, &f32)| hiss * (-((frame % 18_000) as f32) / 1500.0).exp();
    let take = at(&noise(12 * RATE, 1).iter().enumerate().map(hit).collect::<Vec<f32>>(), -35.0);
    for result in levelled(&take) {
        assert_near(lufs(seconds(&result, 6, 12)), -23.0, 1.5);
        let gains = gains_db(&take, &result);
        assert!(gains.windows(2).all(|pair| pair[1] - pair[0] < 2.5), "{gains:?}");
    }
}

#[test]
fn no_bang_sets_the_gain_of_the_rest() {
    let clean = in_room(&[&at(&talker(1, 190.0), -36.0).repeat(2)]);
    let (mut spiked, mut clapped) = (clean.clone(), clean.clone());
    spiked[6 * RATE] = db_to_gain(85.0);
    for (frame, hiss) in noise(RATE / 2, 2).into_iter().enumerate() {
        clapped[6 * RATE + frame] += 2.0 * hiss * (frame as f32 / -4000.0).exp();
    }
    for take in [spiked, clapped] {
        for result in levelled(&take) {
            assert_near(lufs(seconds(&result, 9, 24)), -23.0, 1.0);
        }
    }
}

#[test]
fn follow_keeps_a_voice_over_steady_noise() {
    let (voice, rain) = (at(&talker(1, 190.0), -35.0), at(&noise(12 * RATE, 1), -30.0));
    let output = Plugin::render(&vec![voice], &vec![rain], &settings("mode=follow over_key=10"));
    assert_near(lufs(&output[0]), -20.0, 1.5);
}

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

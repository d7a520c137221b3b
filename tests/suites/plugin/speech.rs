//! What Loudness takes for speech and for music, live and with the whole file.

use trundle_dsp::{Demo, Engine, Survey, db_to_gain};
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::talk::{at, gain_db, in_room, lufs, rustles, singer, talker};
use trundle_tests::signal::*;

const PODCAST: &str = "mode=flatten target_lufs=-23 max_boost=30 ceiling=-1";

fn whole_file(take: &[f32], key: &[&[f32]], changes: &str) -> Vec<f32> {
    let settings = settings(changes);
    let (mut engine, mut survey) =
        (Engine::new(RATE as f32, &settings).unwrap(), Survey::default());
    engine.process_with(&mut [&mut take.to_vec()], key, &mut survey);
    engine.ride_by(survey.plan(&settings));
    engine.render(&[take], key).remove(0)
}

fn live(take: &[f32]) -> Vec<f32> {
    Plugin::render(&vec![take.to_vec()], &Vec::new(), &settings(PODCAST)).remove(0)
}

/// Live, and then as a whole file.
fn levelled(take: &[f32]) -> [Vec<f32>; 2] {
    [live(take), whole_file(take, &[], PODCAST)]
}

pub fn seconds(samples: &[f32], from: usize, to: usize) -> &[f32] {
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

/// `voice`, 8 LU over a band.
fn over_a_band(voice: &[f32], lufs: f32) -> Vec<f32> {
    let mix: Vec<f32> =
        at(voice, -20.0).iter().zip(song(-28.0)).map(|(voice, band)| voice + band).collect();
    at(&mix, lufs)
}

/// Noise with a beat and no pitch.
fn drums(seconds: usize, lufs: f32) -> Vec<f32> {
    let hit = |(frame, hiss): (usize, &f32)| hiss * (-((frame % 18_000) as f32) / 1500.0).exp();
    at(&noise(seconds * RATE, 1).iter().enumerate().map(hit).collect::<Vec<f32>>(), lufs)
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
        let whole = whole_file(&take, &[], PODCAST);
        assert!(spread(&gains_db(&take, &whole)) < 0.1);
        assert_near(lufs(&whole), -23.0, 0.2);
    }
}

#[test]
fn a_song_between_talkers_gets_its_own_gain_and_no_step_is_sudden() {
    let speech = at(&talker(1, 190.0), -20.0);
    let take = in_room(&[&speech, &song(-38.0), &speech]);
    let whole = whole_file(&take, &[], PODCAST);
    assert_near(lufs(seconds(&whole, 14, 27)), -23.0, 1.0);
    assert!(gains_db(&take, &whole).array_windows().all(|[a, b]| (a - b).abs() < 6.0));
}

#[test]
fn drums_with_no_pitch_are_known_by_their_beat_and_then_come_up_with_no_jump() {
    let take = drums(12, -35.0);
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
        let with_one_gain = whole_file(&take, &[], &format!("{PODCAST} amount=0"));
        for result in levelled(&take).into_iter().chain([with_one_gain]) {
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

#[test]
fn a_singer_over_a_band_keeps_a_steady_gain() {
    let take = in_room(&[&over_a_band(&singer(), -30.0)]);
    let [live, whole] = levelled(&take).map(|result| gains_db(&take, &result));
    assert!(spread(&live[50..]) < 2.5 && spread(&whole) < 0.1, "{live:?} {whole:?}");
}

#[test]
fn quiet_music_of_ten_seconds_between_talkers_gets_one_gain_with_no_hole() {
    let speech = at(&talker(1, 190.0), -24.0);
    for music in [over_a_band(&singer(), -39.0), song(-39.0), drums(10, -30.0)] {
        let take = in_room(&[&speech, seconds(&music, 0, 10), &speech]);
        let whole = whole_file(&take, &[], PODCAST);
        assert_near(lufs(seconds(&whole, 15, 21)), -23.0, 1.5);
        assert!(spread(&gains_db(&take, &whole)[150..210]) < 0.5);
    }
}

#[test]
fn a_loud_chorus_after_a_quiet_intro_is_soon_turned_down() {
    let take = [song(-42.0), song(-22.0)].concat();
    assert_near(gain_db(&take, &live(&take), [17.0, 18.0]), -1.0, 5.0);
}

#[test]
fn a_whole_file_of_sound_effects_is_brought_to_the_target_unless_it_is_next_to_silence() {
    assert_near(lufs(&whole_file(&in_room(&[&rustles(6, -40.0)]), &[], PODCAST)), -23.0, 1.0);
    let faint = rustles(6, -68.0);
    assert_near(gain_db(&faint, &whole_file(&faint, &[], PODCAST), [0.0, 6.0]), 0.0, 0.01);
}

#[test]
fn live_bleed_is_not_raised_whether_or_not_the_take_began_with_it() {
    let (guest, host, pause) =
        (at(&talker(1, 190.0), -14.0), at(&talker(2, 105.0), -39.0), [0.0; RATE]);
    for first in [&guest, &host] {
        let take = in_room(&[first, &pause, &guest, &pause, &host]);
        assert!(gain_db(&take, &live(&take), [27.0, 38.0]) < -6.0);
    }
}

#[test]
fn the_gain_goes_gently_into_a_pause() {
    let take = in_room(&[
        &at(&talker(1, 190.0), -22.0),
        &at(&talker(1, 190.0), -34.0)[..4 * RATE],
        &[0.0; 3 * RATE],
    ]);
    for result in levelled(&take) {
        let gains = &gains_db(&take, &result)[158..188];
        assert!(spread(gains) > 8.0, "{gains:?}");
        assert!(gains.array_windows().all(|[a, b]| a - b < 2.5), "{gains:?}");
    }
}

#[test]
fn a_whole_file_makes_up_for_what_the_ceiling_takes_but_crushes_nothing() {
    let loud = "mode=flatten target_lufs=-11 max_boost=40 ceiling=-1";
    assert_near(lufs(&whole_file(&at(&talker(1, 190.0), -30.0), &[], loud)), -11.0, 0.15);
    // Their peaks are 20 dB over their loudness, so the target is out of reach. This is the gain between them.
    let take = in_room(&[&drums(6, -30.0)]);
    assert!(gain_db(&take, &whole_file(&take, &[], loud), [4.0, 4.08]) < 19.0 + 4.0);
}

#[test]
fn a_main_that_follows_talk_does_not_rise_in_its_pauses() {
    let speech = at(&talker(1, 190.0), -25.0);
    let key = [&speech[..6 * RATE], &[0.0; 3 * RATE], &speech[6 * RATE..]].concat();
    let take = &song(-30.0)[..key.len()];
    let gains = gains_db(take, &whole_file(take, &[&key], "mode=follow over_key=-10"));
    assert!(gains[75] < gains[58].max(gains[92]) + 0.5, "{gains:?}");
}

#[test]
fn the_gain_does_not_creep_up_in_the_silence_after_drums() {
    let take = in_room(&[&drums(10, -30.0), &vec![0.0; 15 * RATE]]);
    let gains = gains_db(&take, &live(&take));
    assert!(spread(&gains[99..]) < 2.0, "{gains:?}");
}

#[test]
fn a_few_words_among_drums_get_no_gain_of_their_own_in_a_whole_file() {
    let (words, drums) = (&at(&talker(1, 190.0), -28.0)[..RATE], drums(9, -32.0));
    for parts in [[&drums, words, &drums], [words, &drums, &drums]] {
        let take = in_room(&parts);
        let gains = gains_db(&take, &whole_file(&take, &[], PODCAST));
        assert!(spread(&gains) < 0.1, "{gains:?}");
    }
}

#[test]
fn a_first_word_that_starts_softly_is_not_left_too_loud() {
    let mut speech = at(&talker(3, 190.0), -25.0);
    speech[..RATE / 3].iter_mut().for_each(|sample| *sample *= 0.2);
    let take = in_room(&[&speech]);
    assert!(gain_db(&take, &live(&take), [0.4, 0.6]) < 10.0);
}

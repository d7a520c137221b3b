//! Auto.

use std::f64::consts::TAU;

use trundle_dsp::{Cue, Engine, Settings, Transport, db_to_gain, gain_to_db, peak};
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks::{self, BEAT};
use trundle_tests::signal::*;

/// One of the corpus's kicks on each beat after the first, with these peaks.
fn beats(kick: usize, peaks_db: &[f32]) -> Vec<f32> {
    let hit = &kicks::keys()[kick][BEAT..2 * BEAT];
    let scaled = |&peak_db: &f32| {
        let gain = db_to_gain(peak_db) / peak(hit);
        hit.iter().map(move |sample| gain * sample)
    };
    std::iter::repeat_n(0.0, BEAT).chain(peaks_db.iter().flat_map(scaled)).collect()
}

fn with_room(key: &[f32], room_db: f32) -> Vec<f32> {
    key.iter()
        .zip(noise(key.len(), 7))
        .map(|(key, room)| key + db_to_gain(room_db) * room)
        .collect()
}

fn quadrature(frames: usize, hz: f64) -> Vec<Vec<f32>> {
    [0.0, 0.25].map(|phase| sampled(frames, |time| (TAU * (hz * time + phase)).sin())).into()
}

fn gains_db(key: &[f32], settings: &Settings) -> Vec<f32> {
    kicks::gains_db(&Plugin::render(&quadrature(key.len(), 58.0), &vec![key.to_vec()], settings))
}

/// How deep each beat after the first is ducked.
fn depths_db(key: &[f32], changes: &str) -> Vec<f32> {
    let gains_db = gains_db(key, &settings(&format!("auto=on {changes}")));
    gains_db[BEAT - RATE / 20..].chunks_exact(BEAT).map(peak).collect()
}

#[test]
fn the_peaks_duck_by_the_range_from_the_first_hit_at_any_level_and_softer_hits_less() {
    for (kick, level_db, range_db) in
        [(0, 0.0, 6.0), (1, -35.0, 17.0), (2, 12.0, 55.0), (3, -20.0, 24.0)]
    {
        let key = beats(kick, &[0.0, 0.0, -10.0, 0.0].map(|db| db + level_db));
        let depths = depths_db(&key, &format!("range={range_db}"));
        // 10 dB is two fifths of the tail.
        for (depth, share) in depths.into_iter().zip([1.0, 1.0, 0.6, 1.0]) {
            assert_near(depth, share * range_db, 0.02 * range_db);
        }
    }
}

#[test]
fn tail_sets_how_long_a_hit_ducks_and_not_how_deep() {
    let key = beats(1, &[-6.0]);
    let [short, long] = ["tail=10", "tail=40"].map(|tail| {
        let gains_db = gains_db(&key, &settings(&format!("auto=on range=12 release=0 {tail}")));
        assert_near(peak(&gains_db), 12.0, 0.1);
        gains_db.iter().filter(|&&db| db < -1.0).count()
    });
    assert!(2 * long > 3 * short, "{short}, {long}");
}

#[test]
fn a_room_does_not_duck_before_the_key_or_after_it_even_within_the_tail() {
    let mut key = beats(1, &[-26.0; 3]);
    key.extend(vec![0.0; 20 * RATE]);
    let gains_db = gains_db(&with_room(&key, -48.0), &settings("auto=on range=12 tail=40"));
    assert_eq!(peak(&gains_db[..BEAT - RATE / 20]).round(), 0.0);
    assert_near(peak(&gains_db[BEAT..2 * BEAT]), 12.0, 0.1);
    assert!(peak(&gains_db[5 * BEAT..]) < 0.05);
}

#[test]
fn a_noisy_room_does_not_duck_though_a_pad_as_quiet_does() {
    let hiss = with_room(&vec![0.0; 10 * RATE], -38.0);
    let mut low = 0.0;
    let rumble: Vec<f32> = hiss
        .iter()
        .map(|sample| {
            low += 0.03 * (sample - low);
            low
        })
        .collect();
    let gain = peak(&hiss) / peak(&rumble);
    for room in [rumble.iter().map(|sample| gain * sample).collect(), hiss] {
        assert!(peak(&gains_db(&room, &settings("auto=on"))) < 0.01);
    }
    assert_near(gains_db(&sine(RATE, 220.0, 0.008), &settings("auto=on"))[RATE / 2], -24.0, 0.1);
}

#[test]
fn a_room_that_fades_in_from_silence_stops_ducking() {
    let swell = sampled(6 * RATE, |time| 0.002 * time.min(1.0).powi(4));
    let key: Vec<f32> =
        swell.iter().zip(noise(6 * RATE, 1)).map(|(level, room)| level * room).collect();
    assert!(peak(&gains_db(&key, &settings("auto=on"))[4 * RATE..]) < 0.05);
}

#[test]
fn a_stray_loud_hit_hardly_weakens_the_next() {
    let mut peaks_db = [-24.0; 14];
    peaks_db[5] = 0.0;
    for changes in ["range=12", "unmask=on range=12"] {
        let depths = depths_db(&beats(1, &peaks_db), changes);
        assert!(depths[6..].iter().all(|depth| *depth > 0.85 * depths[4]), "{changes}: {depths:?}");
        assert_near(depths[13], depths[4], 0.3);
    }
}

#[test]
fn it_follows_the_keys_fader_up_at_once_and_down_within_seconds() {
    let peaks_db = [[-30.0; 8], [-6.0; 8], [-30.0; 8], [-30.0; 8]].concat();
    let depths = depths_db(&beats(1, &peaks_db), "range=12");
    for (beat, depth) in depths.iter().enumerate().filter(|(beat, _)| !(16..23).contains(beat)) {
        assert!((depth - 12.0).abs() < 0.3, "beat {beat} of {depths:?}");
    }
}

#[test]
fn it_keeps_what_it_has_learned_through_a_rest_and_a_loop_but_not_a_start_or_a_jump() {
    let key = beats(1, &[&[-6.0; 4][..], &[-200.0; 30], &[-26.0]].concat());
    let (main, late) = (quadrature(key.len(), 58.0), (key.len() - 2 * BEAT) as u64);
    let at = |is_playing: bool, position: f64| {
        Transport::new(is_playing, Some(120.0), Some(position), None, None)
    };
    let round = |position: f64| at(true, position).in_loop([0.0, late as f64 / 24_000.0]);
    for (first, then, depth_db) in [
        (at(false, 0.0), at(false, 0.0), 2.4),
        (round(0.0), round(0.0), 2.4),
        (at(false, 0.0), at(true, 0.0), 12.0),
        (at(true, 0.0), at(true, 8.0), 12.0),
    ] {
        let mut engine = Engine::new(RATE as f32, &settings("auto=on range=12")).unwrap();
        let cues = [(0, Cue::Transport(first)), (late, Cue::Transport(then))];
        let output = engine.render_cued(&[&main[0], &main[1]], &[&key], &cues);
        assert_near(peak(&kicks::gains_db(&output)[late as usize..]), depth_db, 0.3);
    }
}

#[test]
fn a_pad_ducks_by_the_range_from_its_start_for_as_long_as_it_lasts() {
    for level in [0.5, 0.015] {
        let pad = sampled(20 * RATE, |time| {
            level * [110.0, 165.0, 220.0].map(|hz| (TAU * hz * time).sin()).iter().sum::<f64>()
                / 2.0
        });
        let gains_db = gains_db(&pad, &settings("auto=on range=12"));
        assert!(gains_db[RATE / 50..19 * RATE].iter().all(|db| (db + 12.0).abs() < 0.1), "{level}");
    }
}

#[test]
fn unmask_cuts_a_collision_by_about_the_range_at_any_level_of_the_send() {
    let main = quadrature(2 * RATE, 1000.0);
    let cuts_db = [1.0, 0.1, 0.01].map(|level| {
        let key = vec![sine(2 * RATE, 1020.0, level)];
        let output = Plugin::render(&main, &key, &settings("unmask=on auto=on range=12"));
        -kicks::gains_db(&output)[RATE]
    });
    // A bell's neighbours ask for less, and take a little of its depth.
    assert!((10.5..12.3).contains(&cuts_db[0]), "{cuts_db:?}");
    // The quietest counts only once its pitch is known, so its balance starts a little later.
    let [others @ .., quietest] = cuts_db;
    others.iter().for_each(|&cut_db| assert_near(cut_db, cuts_db[0], 0.05));
    assert_near(quietest, cuts_db[0], 0.2);
}

#[test]
fn unlinked_the_side_with_the_quieter_key_ducks_less() {
    let key = vec![sine(RATE, 100.0, 0.5), sine(RATE, 100.0, 0.05)];
    let output =
        Plugin::render(&stereo(vec![1.0; RATE]), &key, &settings("auto=on range=10 link=0"));
    assert_near(gain_to_db(output[0][RATE / 2]), -10.0, 0.05);
    assert_near(gain_to_db(output[1][RATE / 2]), -2.0, 0.05);
}

#[test]
fn the_settings_that_it_finds_give_its_sound_by_hand() {
    // Without Auto, Unmask's balance ends 2 dB short of Auto's, which is two fifteenths of its range.
    for (changes, level_db, most_db) in [
        ("range=12", -6.0, 0.05),
        ("range=24 knee=12", -20.0, 0.1),
        ("range=12 tail=40", -40.0, 0.05),
        ("unmask=on", -20.0, 1.3),
    ] {
        let auto = settings(&format!("auto=on {changes}"));
        let key = beats(1, &[level_db; 6]);
        let main = quadrature(key.len(), 58.0);
        let mut engine = Engine::new(RATE as f32, &auto).unwrap();
        assert_eq!(engine.found(), None);
        let wanted_db = kicks::gains_db(&engine.render(&[&main[0], &main[1]], &[&key]));
        let by_hand = engine.found().unwrap().by_hand(&auto);
        engine.set(&by_hand);
        let got_db = kicks::gains_db(&engine.render(&[&main[0], &main[1]], &[&key]));
        let pairs = got_db.into_iter().zip(wanted_db).skip(3 * BEAT);
        let gap_db = pairs.map(|(got, wanted)| (got - wanted).abs()).fold(0.0, f32::max);
        assert!(!by_hand.auto && gap_db < most_db, "{changes}: {gap_db} dB with {by_hand:?}");
    }
}

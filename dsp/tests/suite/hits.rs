//! Hit's finder, and the curve that is fitted to its hits.

use std::f64::consts::TAU;

use trundle_dsp::*;

use super::shape::{RATE, add, assert_at, gains, kick, settings};

/// Those that count, and those that are passed over.
#[derive(Default)]
struct Hits(Vec<Hit>, Vec<Hit>);

impl Observer for Hits {
    fn hit(&mut self, hit: Hit) {
        self.0.push(hit);
    }

    fn passed_over(&mut self, hit: Hit) {
        self.1.push(hit);
    }
}

fn listen(key: &[f32], changes: &str) -> Hits {
    let (mut main, mut hits) = (vec![0.0; key.len()], Hits::default());
    let mut engine =
        Engine::new(RATE as f32, &settings(&format!("trigger=hit {changes}"))).unwrap();
    engine.process_with(&mut [&mut main], &[key], &mut hits);
    hits
}

fn hits(key: &[f32], changes: &str) -> Vec<Hit> {
    listen(key, changes).0
}

fn frames(hits: &[Hit]) -> Vec<f64> {
    hits.iter().map(|hit| hit.position as f64).collect()
}

/// A kick that takes `sweep_s` to fall from some hundreds of Hz, and is cut off by the next.
fn sampled(starts: &[usize], sweep_s: f64) -> Vec<f32> {
    let mut key = vec![0.0; starts[starts.len() - 1] + RATE];
    for &start in starts {
        for (sample, frame) in key[start..].iter_mut().zip(0..RATE) {
            let time = frame as f64 / RATE as f64;
            let cycles = 48.0 * time + 300.0 * sweep_s * (1.0 - (-time / sweep_s).exp());
            *sample = (0.5 * (-6.0 * time).exp() * (TAU * cycles).sin()) as f32;
        }
    }
    key
}

#[test]
fn soft_kicks_doubles_and_kicks_in_a_tail_are_found_at_any_level() {
    let pattern = [
        (4_000, 0.0),
        (16_000, -12.0),
        (30_000, 0.0),
        (32_600, -3.0),
        (60_000, -15.0),
        (80_000, 0.0),
    ];
    for level_db in [-3.0, -36.0] {
        let mut key = vec![0.0; 2 * RATE];
        for (start, db) in pattern {
            add(&mut key, start, kick(RATE, db_to_gain(level_db + db).into(), 5.0));
        }
        let found = hits(&key, "");
        assert_at(
            &found.iter().map(|hit| hit.position as f64).collect::<Vec<_>>(),
            pattern.map(|hit| hit.0 as f64),
            48.0,
        );
        assert!((found[0].level_db - level_db).abs() < 0.5);
        assert!(hits(&key, "sensitivity=0").len() < pattern.len());
    }
}

#[test]
fn the_end_of_a_gated_kick_is_no_hit() {
    for (length, fade) in
        (9_000..9_900).step_by(100).flat_map(|length| [(length, 1), (length, 200)])
    {
        let mut key = vec![0.0; RATE / 2];
        let gate = (0..length).rev().map(|left| (left as f32 / fade as f32).min(1.0));
        add(&mut key, 1_000, kick(length, 0.5, 2.0).zip(gate).map(|(sample, gate)| sample * gate));
        assert_eq!(
            ["", "key_lowpass=120"].map(|changes| hits(&key, changes).len()),
            [1, 1],
            "{length} {fade}"
        );
    }
}

#[test]
fn a_low_pass_finds_the_kicks_among_snares_and_hats() {
    let (mut key, mut random) = (vec![0.0; 5 * RATE], fastrand::Rng::with_seed(1));
    let kicks = [0, 4, 7, 8, 12, 16, 19, 20, 24, 28].map(|step| 2_000 + step * 7_000);
    for (index, start) in kicks.into_iter().enumerate() {
        add(&mut key, start, kick(RATE / 2, [0.5, 0.2][index % 2], 12.0));
    }
    // The snare is at 240 Hz. One at 190 Hz starts just as this kick does, and is mostly taken for it.
    for step in 0..32 {
        let (body, rattle) = if step % 4 == 2 { (0.25, 0.3) } else { (0.0, 0.1) };
        let times = (0..9_000).map(|frame| frame as f32 / RATE as f32);
        let drum = times.map(|time| {
            (-30.0 * time).exp() * (body * (1500.0 * time).sin() + rattle * (random.f32() - 0.5))
        });
        add(&mut key, 2_000 + step * 7_000, drum);
    }
    assert_at(&frames(&hits(&key, "key_lowpass=120")), kicks.map(|start| start as f64), 48.0);
    assert!(hits(&key, "").len() > 17);
}

#[test]
fn a_steady_tone_or_noise_is_a_hit_only_where_it_starts() {
    let mut random = fastrand::Rng::with_seed(2);
    let noise: Vec<f32> = (0..10 * RATE).map(|_| 0.1 * (random.f32() - 0.5)).collect();
    let tone = |hz: f64| {
        (0..10 * RATE).map(|frame| (TAU * hz * frame as f64 / RATE as f64).sin() as f32).collect()
    };
    // Noise through a low-pass is a rumble that leaps about once a second, as a kick does under a loud song.
    for (key, most_kicks) in [(noise, 15), (tone(25.0), 1), (tone(55.0), 1), (tone(1999.0), 1)] {
        assert!(hits(&key, "").len() == 1 && hits(&key, "key_lowpass=120").len() <= most_kicks);
    }
}

#[test]
fn every_kick_of_a_build_up_and_the_drop_is_found_through_a_low_pass() {
    let steps = (0..32).step_by(4).chain((32..48).step_by(2)).chain(48..64).chain([64, 68]);
    let starts: Vec<usize> = steps.map(|step| 9_000 + step * 4_400).collect();
    for sweep_s in [0.004, 0.012, 0.025] {
        let found = frames(&hits(&sampled(&starts, sweep_s), "key_lowpass=120"));
        // Until one has been heard, a slow kick is known only when it has fallen into the low-pass.
        assert_at(&found[1..], starts[1..].iter().map(|&start| start as f64), 240.0);
    }
}

#[test]
fn a_wide_pad_is_not_heard_among_the_kicks_of_a_stereo_key() {
    let starts: Vec<usize> = (0..12).map(|beat| 3_000 + beat * 22_000).collect();
    let mut kicks = vec![0.0; 6 * RATE];
    starts.iter().for_each(|&start| add(&mut kicks, start, kick(RATE / 2, 0.2, 12.0)));
    let [left, right] = [1.0, -1.0].map(|side| {
        let pad = |frame: usize| [0.011, 0.017].map(|step| (step * frame as f32).sin());
        let sum = |(frame, kick): (usize, &f32)| kick + side * (pad(frame)[0] + pad(frame)[1]);
        kicks.iter().enumerate().map(sum).collect::<Vec<f32>>()
    });
    let (mut main, mut hits) = (vec![0.0; kicks.len()], Hits::default());
    let mut engine = Engine::new(RATE as f32, &settings("trigger=hit key_lowpass=120")).unwrap();
    engine.process_with(&mut [&mut main], &[&left, &right], &mut hits);
    assert_at(&frames(&hits.0), starts.iter().map(|&start| start as f64), 48.0);
}

#[test]
fn a_loop_gives_the_same_hits_on_each_pass_after_the_first() {
    let (mut bar, mut random) = (vec![0.0; 96_011], fastrand::Rng::with_seed(3));
    for step in 0..16 {
        let level = f64::from(db_to_gain(-24.0 * random.f32()));
        add(&mut bar, step * 6_000 + random.usize(..500), kick(9_000, 0.5 * level, 25.0));
    }
    for changes in ["", "key_lowpass=120"] {
        let found = frames(&hits(&bar.repeat(8), changes));
        let pass = |pass: usize| {
            let starts = found.iter().map(|frame| frame - (pass * bar.len()) as f64);
            starts.filter(|frame| (-1_000.0..95_000.0).contains(frame)).collect::<Vec<_>>()
        };
        assert!(pass(1).len() > 4);
        (2..8).for_each(|later| assert_at(&pass(later), pass(1), 96.0));
    }
}

#[test]
fn a_bang_does_not_lock_out_the_kicks_after_it() {
    let mut key = vec![0.0; 12 * RATE];
    add(&mut key, 1_000, kick(RATE, 1.0, 12.0));
    (1..24).for_each(|beat| add(&mut key, beat * RATE / 2, kick(RATE / 2, 0.03, 12.0)));
    for changes in ["", "key_lowpass=120"] {
        let late = frames(&hits(&key, changes)).into_iter().filter(|&at| at > 7.9 * RATE as f64);
        assert_eq!(late.count(), 8, "{changes}");
    }
}

#[test]
fn a_ghost_note_is_passed_over_until_the_sensitivity_is_raised() {
    let mut key = vec![0.0; 2 * RATE];
    for (start, level) in [(1_000, 0.5), (25_000, 0.08), (49_000, 0.5)] {
        add(&mut key, start, kick(RATE / 2, level, 20.0));
    }
    let Hits(counted, passed_over) = listen(&key, "key_lowpass=120");
    assert_at(&frames(&counted), [1_000.0, 49_000.0], 48.0);
    assert_at(&frames(&passed_over), [25_000.0], 240.0);
    assert_eq!(hits(&key, "key_lowpass=120 sensitivity=100").len(), 3);
}

#[test]
fn a_fit_is_the_same_at_any_moment_and_with_an_odd_hit_and_needs_a_whole_one() {
    let mut key = vec![0.0; 6 * RATE];
    for (beat, decay) in [12.0, 12.0, 12.0, 40.0, 12.0, 7.0, 12.0].into_iter().enumerate() {
        add(&mut key, 1_000 + beat * RATE / 2, kick(RATE / 2, 0.5, decay));
    }
    let fit = |end: usize| Settings::default().fit_to(&[&key[..end]], RATE as f32);
    for end in (RATE..key.len()).step_by(3_001) {
        // It loses 24 dB in 230 ms, less half of the attack.
        let time_ms = fit(end).unwrap().settings.time_ms;
        assert!((time_ms - 225.0).abs() < 10.0, "{end}: {time_ms}");
    }
    assert_eq!((fit(key.len()).unwrap().hits, fit(6_000)), (7, Err(Error::NoWholeHit)));
}

#[test]
fn a_fitted_curve_brings_the_main_back_as_the_kick_dies_away() {
    for decay in [7.0, 25.0] {
        // The one that has only begun does not count.
        let mut key = vec![0.0; 3 * RATE];
        add(&mut key, 3 * RATE / 2, kick(RATE, 0.5, decay));
        add(&mut key, 3 * RATE - 2_500, kick(RATE, 0.5, decay));
        let fitted = settings("trigger=note").fitted_to(&[&key], RATE as f32).unwrap();
        assert!(!fitted.sync && fitted.curve.points().len() <= 6, "{}", fitted.curve);
        let gains = gains(&fitted, RATE, &[(0, Cue::Note(36))]);
        for frame in (RATE / 50..RATE).step_by(100) {
            let fallen_db = 8.686 * decay as f32 * frame as f32 / RATE as f32;
            // The thinning's half a dB, and what the kick loses in the 10 ms for which the rounding
            // keeps the main fully down.
            let slack_db = 0.5 + 0.087 * decay as f32 * (1.0 - fallen_db / 24.0).max(0.25);
            let gap_db = gain_to_db(gains[frame]) - (fallen_db - 24.0).min(0.0);
            assert!(gap_db.abs() < slack_db, "{decay} {frame}: {gap_db}");
        }
    }
    assert_eq!(Settings::default().fitted_to(&[&[0.0; 9_000]], RATE as f32), Err(Error::NoHit));
}

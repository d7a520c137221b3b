//! Velocity and Sustain.

use trundle_dsp::*;

use super::shape::{RATE, add, gains, kick, settings};

const SECOND: u64 = RATE as u64;

/// How far the main is down at each of `times`, in whole dB.
fn depths_db<const N: usize>(changes: &str, cues: &[(u64, Cue)], times: [f32; N]) -> [f32; N] {
    let settings = settings(&format!("trigger=note range=20 time=200 {changes}"));
    let gains = gains(&settings, (times[N - 1] as usize + 2) * RATE, cues);
    times.map(|time| -gain_to_db(gains[(time * RATE as f32) as usize]).round() + 0.0)
}

#[test]
fn velocity_scales_the_depth_and_a_chord_has_that_of_its_loudest_note() {
    let notes =
        [(1, 36, 0.5), (2, 36, 0.2), (2, 40, 0.8), (2, 43, 0.1), (3, 36, f32::NAN), (4, 36, 9.0)];
    let cues = notes.map(|(time, number, velocity)| (time * SECOND, Cue::NoteOn(number, velocity)));
    let depths = |changes| depths_db(changes, &cues, [1.01, 2.01, 3.01, 4.01]);
    assert_eq!(depths(""), [20.0; 4]);
    assert_eq!(depths("velocity=50"), [15.0, 18.0, 10.0, 20.0]);
    assert_eq!(depths("velocity=100"), [10.0, 16.0, 0.0, 20.0]);
}

#[test]
fn a_ghost_hit_ducks_less_at_any_level_of_the_send() {
    for (level, lowpass) in [(1.0, "off"), (0.05, "off"), (1.0, "120")] {
        let mut key = vec![0.0; 2 * RATE];
        for (beat, share) in [(1, 1.0), (2, 0.25), (3, 1.0)] {
            add(&mut key, beat * RATE / 4, kick(4_000, level * share, 40.0));
        }
        let settings =
            settings(&format!("trigger=hit range=20 time=200 velocity=100 key_lowpass={lowpass}"));
        let gains = Engine::new(RATE as f32, &settings)
            .unwrap()
            .render(&[&vec![1.0; key.len()]], &[&key])
            .remove(0);
        let deepest =
            |beat: usize| gains[beat * RATE / 4..][..4_000].iter().copied().fold(1.0, f32::min);
        for (beat, wanted_db) in [(1, -20.0), (2, -10.0), (3, -20.0)] {
            let gain_db = gain_to_db(deepest(beat));
            assert!(
                (gain_db - wanted_db).abs() < 1.0,
                "{level}, {lowpass}: {gain_db} on beat {beat}"
            );
        }
    }
}

#[test]
fn sustain_holds_the_deepest_point_and_then_plays_the_rest() {
    let settings = |changes: &str| settings(&format!("trigger=note time=500 {changes}"));
    let note = |frames: u64| [(SECOND, Cue::NoteOn(36, 1.0)), (SECOND + frames, Cue::NoteOff(36))];
    let plain = gains(&settings(""), 3 * RATE, &note(SECOND));
    // The default curve is at its deepest for a tenth of its length, and no note is shorter than that.
    assert!(gains(&settings("sustain=on"), 3 * RATE, &note(100)) == plain);
    let held = gains(&settings("sustain=on"), 3 * RATE, &note(SECOND + 2_400));
    assert!(held[RATE + 1_000..2 * RATE].iter().all(|&gain| gain == plain[RATE + 1_000]));
    let gaps = held[2 * RATE + 1_000..].iter().zip(&plain[RATE + 1_000..]);
    assert!(gaps.map(|(held, plain)| (held - plain).abs()).fold(0.0, f32::max) < 1e-4);
}

#[test]
fn the_last_note_of_several_lets_go_though_many_come_between() {
    let mut cues =
        vec![(0, Cue::NoteOn(36, 1.0)), (0, Cue::NoteOn(40, 1.0)), (100, Cue::NoteOff(36))];
    cues.extend(
        (1..80)
            .flat_map(|step| [Cue::NoteOn(50, 1.0), Cue::NoteOff(50)].map(|cue| (200 * step, cue))),
    );
    cues.push((2 * SECOND, Cue::NoteOff(40)));
    assert_eq!(depths_db("sustain=on", &cues, [1.9, 2.3]), [20.0, 0.0]);
}

#[test]
fn a_lost_note_off_a_stop_or_a_jump_never_leaves_the_main_down() {
    let song = |is_playing, position| {
        Cue::Transport(Transport::new(is_playing, Some(120.0), Some(position), None, None))
    };
    let start = [(0, song(true, 0.0)), (0, Cue::NoteOn(36, 1.0))];
    let endings = [
        &[song(false, 2.0)][..],
        &[song(true, 9.0)],
        &[Cue::AllNotesOff],
        &[Cue::NoteOn(36, 1.0), Cue::NoteOff(36)],
    ];
    for ending in endings {
        let cues: Vec<_> =
            start.into_iter().chain(ending.iter().map(|&cue| (SECOND, cue))).collect();
        assert_eq!(depths_db("sustain=on", &cues, [0.9, 1.3]), [20.0, 0.0], "{ending:?}");
    }
    let carries_on = [start[0], start[1], (SECOND, song(true, 2.0))];
    assert_eq!(depths_db("sustain=on", &carries_on, [29.9, 30.3]), [20.0, 0.0]);
}

#[test]
fn switching_sustain_off_lets_go() {
    let mut engine = Engine::new(RATE as f32, &settings("trigger=note sustain=on")).unwrap();
    let last_gains = ["on", "off"].map(|sustain| {
        let mut main = vec![1.0; RATE];
        engine.set(&settings(&format!("trigger=note sustain={sustain}")));
        engine.process_cued(&mut [&mut main], &[], &[(0, Cue::NoteOn(36, 1.0))], &mut ());
        gain_to_db(main[RATE - 1]).round()
    });
    assert_eq!(last_gains, [-24.0, 0.0]);
}

//! `shape` and `hits`.

use std::fs;

use serde_json::Value;
use trundle_dsp::Demo;
use trundle_tests::built::Scratch;
use trundle_tests::host::TestSong;
use trundle_tests::signal::*;

use crate::assert_says;

/// A constant main, four of the demo's kicks after a quarter of a second, and the song.
fn session() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("main.wav", &vec![vec![1.0; 2 * RATE]]);
    scratch.write(
        "kick.wav",
        &vec![[&[0.0; RATE / 4], &Demo::new(RATE as f32).key[..2 * RATE]].concat()],
    );
    fs::write(scratch.path("song.mid"), TestSong::file()).unwrap();
    scratch
}

fn shaped(scratch: &Scratch, flags: &str) -> Vec<Vec<f32>> {
    scratch.trundle(&format!("shape main.wav -o out.wav {flags}"));
    scratch.read("out.wav")
}

#[test]
fn hits_are_listed_and_as_notes_or_beats_duck_in_the_same_places() {
    let scratch = session();
    let table = scratch.trundle("hits kick.wav");
    let times: Vec<f32> =
        table.lines().skip(1).map(|row| row.split(',').next().unwrap().parse().unwrap()).collect();
    assert!(table.starts_with("time_s,level_db\n") && times.len() == 4, "{table}");
    times
        .iter()
        .zip([0.25, 0.75, 1.25, 1.75])
        .for_each(|(&time, wanted)| assert_near(time, wanted, 0.001));
    let json: Value =
        serde_json::from_str(&scratch.trundle("hits kick.wav --format json")).unwrap();
    assert_near(json["hits"][3]["level_db"].as_f64().unwrap() as f32, -1.4, 0.3);

    scratch.trundle("hits kick.wav -o kick.mid --tempo 97 --note 40");
    let by_hits = shaped(&scratch, "-s kick.wav --time 200 --lookahead 40");
    assert!(by_hits[0][RATE / 4] < 0.064);
    for flags in
        ["--notes kick.mid --note 40 --length 200ms", "--tempo 120 --first-beat 250 --time 0.2s"]
    {
        // A hit is placed to half a millisecond, in which the attack moves by a twentieth.
        assert!(
            difference(&shaped(&scratch, &format!("{flags} --lookahead 40")), &by_hits) < 0.06,
            "{flags}"
        );
    }
}

#[test]
fn a_fit_prints_flags_that_give_the_same_sound() {
    let scratch = session();
    let output = scratch.attempt("shape main.wav -o fitted.wav --tempo 100 --fit kick.wav");
    let note = String::from_utf8(output.stderr).unwrap();
    assert!(
        note.starts_with("note: kick.wav, by 4 whole hits, gives --time")
            && note.lines().count() == 1,
        "{note}"
    );
    let (time, curve) = note.split_once("--time ").unwrap().1.split_once(" --curve ").unwrap();
    let mut again = scratch.command("shape main.wav -o again.wav --tempo 100 --time".split(' '));
    trundle_tests::built::succeed(again.args([time, "--curve", curve.trim().trim_matches('"')]));
    assert_eq!(difference(&scratch.read("again.wav"), &scratch.read("fitted.wav")), 0.0);
    assert!((200.0..300.0).contains(&time.parse::<f32>().unwrap()), "{note}");
}

#[test]
fn of_two_tempos_at_one_tick_the_later_counts() {
    let scratch = session();
    let tempo = |beats_a_minute: u32| {
        [&[0, 0xff, 0x51, 3], &(60_000_000 / beats_a_minute).to_be_bytes()[1..]].concat()
    };
    for [first, second] in [[120, 150], [150, 120]] {
        let start = b"MThd\0\0\0\x06\0\0\0\x01\x03\xc0MTrk\0\0\0\x12";
        let file = [&start[..], &tempo(first), &tempo(second), &[0, 0xff, 0x2f, 0]].concat();
        fs::write(scratch.path("two.mid"), file).unwrap();
        let wanted = shaped(&scratch, &format!("--tempo {second}"));
        assert_eq!(difference(&shaped(&scratch, "--notes two.mid --trigger beat"), &wanted), 0.0);
    }
}

#[test]
fn fading_ahead_has_a_long_attack_over_by_the_note() {
    let scratch = session();
    let [late, ahead] = ["", " --fade-ahead"]
        .map(|flag| shaped(&scratch, &format!("--notes song.mid --attack 100{flag}")));
    assert!(
        late[0][301 * 25] > 0.5 && ahead[0][301 * 25] < 0.064 && ahead[0][301 * 25 - 4900] == 1.0
    );
}

#[test]
fn what_is_missing_or_faulty_is_named() {
    let scratch = session();
    scratch.write("silence.wav", &vec![vec![0.0; 100]]);
    fs::write(scratch.path("cut.mid"), &TestSong::file()[..70]).unwrap();
    fs::write(scratch.path("bad.toml"), "version = 4\n[settings]\ncurve = [[0, 100], [50, 120]]")
        .unwrap();
    for (flags, status, words) in [
        ("--length 1/8", 2, &["give the beat with --tempo", "--notes", "--sidechain"][..]),
        ("--trigger note", 2, &["MIDI file with --notes"]),
        ("--trigger hit", 2, &["--sidechain"]),
        ("--notes song.mid --tempo 100", 2, &["leave out --tempo"]),
        ("--notes main.wav", 1, &["main.wav", "not a standard MIDI file"]),
        ("--notes cut.mid", 0, &["cut.mid", "cut short"]),
        ("--notes song.mid --note 35", 0, &["song.mid", "no note 35, only [36, 38, 42]"]),
        ("-s kick.wav", 0, &["1/4 at 120 BPM"]),
        ("--tempo 90 --release 10", 0, &["--release has no effect in Shape"]),
        ("--tempo 90 --fit silence.wav", 1, &["silence.wav", "no hit"]),
        ("--tempo 90 --preset bad.toml", 1, &["bad.toml", "point 2", "depth"]),
    ] {
        assert_says(&scratch.attempt(&format!("shape main.wav -o out.wav {flags}")), status, words);
    }
    assert_says(
        &scratch.attempt("flatten main.wav -o out.wav --curve gate"),
        2,
        &["for `trundle shape`"],
    );
    assert_says(
        &scratch.attempt("shape main.wav -o song.mid --notes song.mid"),
        1,
        &["it is an input"],
    );
}

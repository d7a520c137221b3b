//! Whole files, the finished mix, and what is said about them.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use trundle_dsp::{Demo, db_to_gain};
use trundle_tests::built::{Scratch, source, succeed};
use trundle_tests::corpus::talk::{Figures, at, gain_db, in_room, lufs, meter, talker};
use trundle_tests::signal::*;

use crate::assert_says;

const WHOLE: &str = "flatten take.wav -o out.wav --preset podcast-voice --whole-file";

fn conversation() -> Vec<f32> {
    in_room(&[&at(&talker(1, 190.0), -36.0), &at(&talker(2, 105.0), -21.0)])
}

#[test]
fn a_whole_file_is_level_from_each_talkers_first_word() {
    let scratch = Scratch::default();
    let figures = Figures::of([&talker(1, 190.0), &talker(2, 105.0)], |take| {
        scratch.write("take.wav", &vec![take.to_vec()]);
        scratch.trundle(WHOLE);
        scratch.read("out.wav").remove(0)
    });
    let Figures { off_target, turns_apart, first_second, after_a_knock, room_lifted, over_ceiling } =
        figures;
    // The gain follows each turn, so it varies a little with the words, and takes a syllable to change.
    assert!(off_target < 0.5 && turns_apart < 1.5 && first_second < 1.0, "{figures:?}");
    assert!(after_a_knock < 0.2 && room_lifted < 0.5 && over_ceiling < 0.02, "{figures:?}");
}

#[test]
fn a_whole_file_keeps_its_fade_out() {
    let scratch = Scratch::default();
    let fade = |frame: usize| db_to_gain(-4.0 * (frame as f32 / RATE as f32 - 14.0).max(0.0));
    let drums = at(&Demo::new(RATE as f32).key, -26.0).repeat(3);
    let take: Vec<f32> =
        drums.iter().enumerate().map(|(frame, sample)| sample * fade(frame)).collect();
    scratch.write("take.wav", &vec![take.clone()]);
    scratch.trundle("flatten take.wav -o out.wav --target-lufs -23 --whole-file");
    let after = scratch.read("out.wav").remove(0);
    assert_near(gain_db(&take, &after, [19.0, 23.0]), gain_db(&take, &after, [4.0, 8.0]), 0.1);
}

#[test]
fn it_meets_the_target_under_a_busy_ceiling_from_a_file_or_a_pipe_and_says_so() {
    let scratch = Scratch::default();
    scratch.write("take.wav", &vec![conversation()]);
    let output = scratch.attempt(&format!("{WHOLE} --ceiling -5"));
    let result = scratch.read("out.wav");
    let said = format!("out.wav: {:.1} LUFS, true peak -5.0 dBTP", lufs(&result[0]));
    assert_says(&output, 0, &[&said]);
    assert_near(lufs(&result[0]), -16.0, 0.2);

    let mut piped = scratch.command(WHOLE.replace("take.wav", "-").split(' '));
    succeed(
        piped
            .args(["--ceiling=-5", "--block=333"])
            .stdin(Stdio::from(fs::File::open(scratch.path("take.wav")).unwrap())),
    );
    // The command holds its input open, and Windows would not let that be replaced.
    drop(piped);
    assert_eq!(difference(&scratch.read("out.wav"), &result), 0.0);

    let short = scratch.attempt(&format!("{WHOLE} --max-boost 0"));
    assert!(
        String::from_utf8_lossy(&short.stderr).contains("LU under the target; raise --max-boost")
    );
    assert_says(
        &scratch.attempt("flatten take.wav -o out.wav --whole-file"),
        2,
        &["--target-lufs"],
    );
    for frames in [0, 100, RATE] {
        scratch.write("take.wav", &vec![vec![0.0; frames]]);
        assert_says(&scratch.attempt(WHOLE), 0, &["too short or too quiet"]);
    }
}

#[test]
fn a_song_gets_one_gain_to_the_end_of_its_fade() {
    let (scratch, music) =
        (Scratch::default(), at(&Demo::new(RATE as f32).main[0], -26.0).repeat(3));
    let fade =
        |frame: usize| trundle_dsp::db_to_gain(-4.0 * (frame as f32 / RATE as f32 - 14.0).max(0.0));
    let take: Vec<f32> =
        music.iter().enumerate().map(|(frame, sample)| sample * fade(frame)).collect();
    scratch.write("take.wav", &vec![take.clone()]);
    scratch.trundle(WHOLE);
    let result = scratch.read("out.wav").remove(0);
    assert_near(gain_db(&take, &result, [22.0, 23.0]), gain_db(&take, &result, [0.0, 1.0]), 0.01);
}

#[test]
fn the_added_key_is_in_time_at_its_level_and_the_longer_input_sets_the_length() {
    let (scratch, (main, key)) = (Scratch::default(), music(2 * RATE));
    for (main_frames, key_frames) in [(2 * RATE, 30_001), (30_001, 2 * RATE)] {
        let (main, key) = (cut(&main, 0..main_frames), vec![key[0][..key_frames].to_vec()]);
        let mut expected =
            scratch.render(&padded(&main, 2 * RATE - main_frames), &key, &settings(""));
        expected.iter_mut().for_each(|channel| {
            channel.iter_mut().zip(&key[0]).for_each(|(out, key)| *out += 0.1 * key)
        });
        scratch.write("main.wav", &main);
        let output = scratch.attempt(
            "duck main.wav -s key.wav -o out.wav --add-key --add-key-gain -20 --block 700",
        );
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains("LUFS, true peak"));
        assert_eq!(
            said.contains("main.wav: it stops 1.2 s before key.wav"),
            main_frames < key_frames,
            "{said}"
        );
        assert!(difference(&scratch.read("out.wav"), &expected) < 1e-6);
    }
    scratch.write("key.wav", &vec![vec![0.0; 9]; 6]);
    assert_says(
        &scratch.attempt("duck main.wav -s key.wav -o out.wav --add-key"),
        1,
        &["key.wav", "6 channels"],
    );
}

#[test]
fn the_recipe_for_an_episode_runs_as_written() {
    let scratch = Scratch::default();
    scratch.write("voice.wav", &vec![[vec![0.0; 4 * RATE], conversation()].concat()]);
    scratch
        .write("music.wav", &Demo::new(RATE as f32).main.map(|channel| channel.repeat(4)).into());
    let manual = fs::read_to_string(source("docs/loudness.md")).unwrap();
    let recipe = manual.split("## A finished episode").nth(1).unwrap().split("```").nth(1).unwrap();
    for line in recipe.lines().filter_map(|line| line.strip_prefix("trundle ")) {
        let words = line.split('"').enumerate().flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        // ffmpeg is not everywhere that this runs.
        succeed(&mut scratch.command(words.map(|word| word.replace(".mp3", ".wav"))));
    }
    let episode = scratch.read("episode.wav");
    assert_eq!((episode.len(), episode[0].len()), (2, 32 * RATE));
    assert_near(meter(&episode).integrated_lufs().unwrap(), -16.0, 0.1);
    assert!(meter(&episode).true_peak_db() < -0.98);
    // Each talker is as loud as the other, and the music alone a little softer.
    let [music, one, other] = [0..3, 5..16, 17..28].map(|seconds| {
        meter(&cut(&episode, seconds.start * RATE..seconds.end * RATE)).integrated_lufs().unwrap()
    });
    assert!(
        (one - other).abs() < 0.5 && (2.0..8.0).contains(&(one - music)),
        "{music} {one} {other}"
    );
}

#[test]
fn a_gain_curve_that_cannot_stand_for_the_render_gets_a_warning() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE / 4));
    scratch.write("main.wav", &main);
    scratch.write("key.wav", &key);
    let curve = |flags: &str| {
        scratch.attempt(&format!("render main.wav -s key.wav -o out.csv --gain-curve {flags}"))
    };
    for flags in ["--preset voice-over-music", "--channels mid", "--unmask", "--link 0"] {
        assert_says(&curve(flags), 0, &["will not sound like the render"]);
    }
    assert!(curve("--preset voice-over-music --band-low off --band-high off").stderr.is_empty());
}

#[test]
fn an_endless_pipe_of_something_else_is_not_kept_for_a_second_pass() {
    const MEGABYTES: usize = 100;
    let scratch = Scratch::default();
    let mut command = scratch.command(WHOLE.replace("take.wav", "-").split(' '));
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, junk) = (child.stdin.take().unwrap(), vec![1; 1 << 20]);
    let taken = (0..MEGABYTES).take_while(|_| pipe.write_all(&junk).is_ok()).count();
    drop(pipe);
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && said.contains("standard input"), "{said}");
    assert!(taken < MEGABYTES / 2, "it took {taken} MB");
}

#[test]
fn loudness_measures_the_tones_of_ebu_tech_3342_and_goes_on_past_a_bad_file() {
    let scratch = Scratch::default();
    let tones = |levels: &[f32]| -> Vec<f32> {
        levels.iter().flat_map(|&db| sine(20 * RATE, 1000.0, db_to_gain(db).into())).collect()
    };
    scratch.write("a.wav", &stereo(tones(&[-20.0, -30.0])));
    scratch.write("b.wav", &stereo(tones(&[-50.0, -35.0, -20.0, -35.0, -50.0])));
    scratch.write("c.wav", &vec![vec![0.0; RATE]]);
    let output = scratch.attempt("loudness a.wav b.wav missing.wav c.wav --format json");
    assert_says(&output, 1, &["missing.wav"]);
    let rows: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    for (row, field, wanted) in [
        (0, "range_lu", 10.0),
        (1, "range_lu", 15.0),
        (0, "integrated_lufs", -22.6),
        (1, "true_peak_dbtp", -20.0),
    ] {
        assert_near(rows[row][field].as_f64().unwrap() as f32, wanted, 0.1);
    }
    assert!(rows[2]["file"] == "c.wav" && rows[2]["integrated_lufs"].is_null());
    let table = scratch.trundle("loudness a.wav");
    assert_eq!(
        table.lines().nth(1).unwrap().split_whitespace().collect::<Vec<_>>(),
        ["-22.6", "10.0", "-20.0", "a.wav"]
    );
}

#[test]
fn six_channels_with_no_names_are_5_1_unless_the_speakers_are_given() {
    let (scratch, speech) = (Scratch::default(), at(&talker(1, 190.0), -30.0));
    let rumble = sine(speech.len(), 80.0, 0.2);
    for (places, flag) in [([2, 3], ""), ([1, 5], " --speakers L,C,R,Ls,Rs,LFE")] {
        let mut take = vec![vec![0.0; speech.len()]; 6];
        (take[places[0]], take[places[1]]) = (speech.clone(), rumble.clone());
        scratch.write("take.wav", &take);
        let output = scratch.attempt(&format!("{WHOLE} --limit=off{flag}"));
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).contains("measured as 5.1"),
            flag.is_empty()
        );
        assert_near(lufs(&scratch.read("out.wav")[places[0]]), -16.0, 0.2);
        assert!(scratch.trundle(&format!("loudness take.wav{flag}")).contains("-30.0"));
    }
    assert!(!scratch.trundle("loudness take.wav --speakers none").contains("-30.0"));
    assert_says(
        &scratch.attempt("loudness take.wav --speakers 7.1"),
        1,
        &["take.wav", "8 channels"],
    );
}

#[test]
fn an_offset_and_a_file_of_hiss_get_warnings() {
    let scratch = Scratch::default();
    let offset = conversation().iter().map(|sample| sample + 0.05).collect();
    for (take, words) in
        [(offset, "DC offset of -26 dBFS"), (at(&noise(4 * RATE, 1), -50.0), "only noise")]
    {
        scratch.write("take.wav", &vec![take]);
        assert!(String::from_utf8_lossy(&scratch.attempt(WHOLE).stderr).contains(words), "{words}");
    }
}

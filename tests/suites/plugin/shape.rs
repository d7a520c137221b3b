//! Shape in both hosts: the song's place, the notes, and what is saved and sent.

use serde_json::json;
use trundle_dsp::{Cue, Settings, ShapeCurve};
use trundle_files::Block;
use trundle_tests::built::Scratch;
use trundle_tests::clap;
use trundle_tests::host::{Format, Plugin, TestSong};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;

in_both_formats! {
    beat_and_note_give_the_bits_of_the_command_line_in_any_blocks,
    with_no_transport_beat_leaves_the_main_untouched,
}

fn play<F: Format>(
    main: &Block,
    settings: &Settings,
    block_frames: usize,
    cues: &[(u64, Cue)],
) -> Block {
    let mut plugin = Plugin::<F>::new(main.len(), settings);
    let mut stream = plugin.activate(RATE as f64);
    let latency = plugin.latency();
    let output = stream.play(&padded(main, latency), block_frames, cues);
    cut(&output, latency..output[0].len())
}

fn beat_and_note_give_the_bits_of_the_command_line_in_any_blocks<F: Format>() {
    let (scratch, (main, _)) = (Scratch::default(), music(TestSong::FRAMES));
    scratch.write("main.wav", &main);
    std::fs::write(scratch.path("song.mid"), TestSong::file()).unwrap();
    for changes in [
        "trigger=beat",
        "trigger=beat lookahead=0 length=1/8d band_high=300",
        "trigger=note length=1/8",
        "trigger=note note=36 time=170 lookahead=0 offset=11 channels=mid",
    ] {
        scratch.trundle(&format!(
            "shape main.wav -o out.wav --notes song.mid --{}",
            changes.replace(' ', " --").replace('_', "-")
        ));
        let expected = scratch.read("out.wav");
        assert!(difference(&expected, &main) > 0.1);
        for block_frames in [61, 4096] {
            let output = play::<F>(&main, &settings(changes), block_frames, &TestSong::cues());
            assert_eq!(difference(&output, &expected), 0.0, "{changes} in {block_frames}");
        }
    }
}

fn with_no_transport_beat_leaves_the_main_untouched<F: Format>() {
    let (main, key) = music(RATE);
    assert_eq!(
        difference(&Plugin::<F>::render(&main, &key, &settings("trigger=beat")), &main),
        0.0
    );
}

#[test]
fn every_channel_gets_the_curve_and_delta_and_mix_add_up() {
    let main = vec![vec![0.5; TestSong::FRAMES]; 6];
    let [whole, delta, half] = ["link=0", "listen=delta", "mix=50"].map(|changes| {
        play::<clap::Clap>(
            &main,
            &settings(&format!("trigger=beat {changes}")),
            512,
            &TestSong::cues(),
        )
    });
    assert!(whole.iter().all(|channel| *channel == whole[0]));
    assert_near(peak_db(&whole[5][24_000..25_000]), -30.02, 0.01);
    for frame in 0..TestSong::FRAMES {
        assert_near(whole[0][frame] + delta[3][frame], 0.5, 1e-6);
        assert_near(half[0][frame], 0.25 + 0.5 * whole[0][frame], 1e-6);
    }
}

#[test]
fn hit_gives_the_bits_of_the_command_line_and_is_down_on_each_kick() {
    let (main, key) = (
        stereo(vec![0.5; 3 * RATE]),
        vec![trundle_dsp::Demo::new(RATE as f32).key[RATE / 4..][..3 * RATE].to_vec()],
    );
    let settings = settings("trigger=hit time=200");
    let output = clap::Plugin::render(&main, &key, &settings);
    assert_eq!(difference(&output, &Scratch::default().render(&main, &key, &settings)), 0.0);
    for kick in (RATE / 4..3 * RATE).step_by(RATE / 2) {
        assert_near(peak_db(&output[0][kick..][..500]), -30.0, 0.1);
        assert_eq!(output[0][kick - 1500], 0.5);
    }
}

#[test]
fn the_curve_goes_out_as_midi_in_time_with_the_output() {
    let mut plugin = clap::Plugin::new(2, &settings("trigger=beat midi=on range=0"));
    let mut stream = plugin.activate(RATE as f64);
    stream.play(&stereo(vec![0.0; RATE]), 512, &TestSong::cues());
    let value_at =
        |frame: usize| stream.midi.iter().rfind(|sent| sent.0 <= 960 + frame).unwrap().1[2];
    assert_eq!([22_000, 24_240, 46_000].map(value_at), [0, 127, 0]);
    assert!((20..100).contains(&value_at(30_000)));
}

#[test]
fn a_loaded_curve_is_played_and_a_faulty_one_falls_back_and_keeps_the_rest() {
    let main = stereo(vec![1.0; RATE]);
    for (text, saved, gain_db) in
        [("0 0, 50 50, 100 50", "0 0, 50 50, 100 50", -6.0), ("0 100, 50 fifty", "", 0.0)]
    {
        let mut plugin = clap::Plugin::new(2, &Settings::default());
        let mut stream = plugin.activate(RATE as f64);
        let params = json!({"trigger": {"i32": 1}, "range": {"f32": 12.0}});
        let state =
            json!({"version": "0.1.0", "params": params, "fields": {"format": "4", "curve": text}});
        assert!(plugin.format.load_json(&state.to_string()));
        assert_near(
            peak_db(&stream.play(&main, 512, &TestSong::cues())[0][21_000..22_000]),
            gain_db,
            0.01,
        );
        let mut expected = settings("trigger=beat range=12");
        expected.curve = saved.parse().unwrap_or(ShapeCurve::default());
        assert_eq!(plugin.settings(), expected);
    }
}

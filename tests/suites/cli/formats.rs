//! Files as other programs write them, pipes, keys that do not match, and batches.

use std::fs;
#[cfg(target_os = "linux")]
use std::process::Stdio;

use trundle_dsp::{Detector, Lookahead};
#[cfg(target_os = "linux")]
use trundle_tests::built::succeed;
use trundle_tests::built::{Scratch, read_audio, write_wav};
use trundle_tests::signal::*;

#[cfg(target_os = "linux")]
use crate::ffmpeg;
use crate::{COPY, assert_says};

#[test]
#[cfg(target_os = "linux")]
fn every_format_is_read_by_content_whole_cut_off_and_from_a_pipe() {
    let (scratch, (main, _)) = (Scratch::default(), music(4 * RATE));
    scratch.write("in.wav", &main);
    for (options, tolerance, can_be_piped) in [
        ("-f wav -c:a pcm_u8", 0.01, true),
        ("-f wav -c:a pcm_s24le", 1e-6, true),
        ("-f wav -c:a pcm_s64le", 1e-9, true),
        ("-f wav -c:a pcm_f64le -rf64 always -write_bext 1", 0.0, true),
        ("-f wav -c:a pcm_mulaw", 0.02, true),
        ("-f wav -c:a pcm_alaw", 0.02, true),
        ("-f aiff -c:a pcm_s24be", 1e-6, true),
        ("-f aiff -c:a pcm_s16le", 1e-4, true),
        ("-f caf -c:a pcm_f32be", 0.0, true),
        ("-f flac", 1e-6, true),
        ("-f ogg -c:a libvorbis -q 8", 0.03, true),
        ("-f mp3 -b:a 320k", 0.03, false),
        ("-f mp4 -c:a aac -b:a 320k -movflags faststart", 0.05, false),
        ("-f mp4 -c:a alac -movflags faststart", 1e-6, false),
    ] {
        println!("{options}");
        succeed(&mut ffmpeg(&scratch, &format!("-i in.wav {options} saved.bin")));
        scratch.trundle(&format!("{COPY} saved.bin -o out.wav"));
        let whole = scratch.read("out.wav");
        assert!(
            whole[0].len() - 4 * RATE <= 48
                && difference(&cut(&whole, 0..4 * RATE), &main) <= tolerance
        );

        let bytes = fs::read(scratch.path("saved.bin")).unwrap();
        fs::write(scratch.path("cut.bin"), &bytes[..bytes.len() * 2 / 3]).unwrap();
        assert_says(
            &scratch.attempt(&format!("{COPY} cut.bin -o out.wav")),
            0,
            &["warning: cut.bin", "cut off"],
        );
        assert_eq!(difference(&cut(&scratch.read("out.wav"), 0..RATE), &cut(&whole, 0..RATE)), 0.0);

        if can_be_piped {
            let mut source = ffmpeg(&scratch, &format!("-i in.wav {options} -"))
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            let output = scratch
                .command(format!("{COPY} - -o -").split(' '))
                .stdin(source.stdout.take().unwrap())
                .output()
                .unwrap();
            assert!(
                source.wait().unwrap().success()
                    && output.status.success()
                    && output.stderr.is_empty(),
                "{:?}",
                output.stderr
            );
            fs::write(scratch.path("piped.wav"), output.stdout).unwrap();
            succeed(&mut ffmpeg(&scratch, "-i piped.wav -c:a pcm_f32le back.wav"));
            assert_eq!(difference(&scratch.read("back.wav"), &whole), 0.0);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn twelve_channels_and_a_forty_byte_float_header_go_both_ways_with_ffmpeg() {
    let (scratch, wide) = (Scratch::default(), (0..12).map(|seed| noise(999, seed)).collect());
    scratch.write("in.wav", &wide);
    succeed(&mut ffmpeg(&scratch, "-i in.wav -c:a pcm_f32le theirs.wav"));
    for (bits, tolerance) in [("float", 0.0), ("24", 6e-8), ("16", 1.6e-5)] {
        scratch.trundle(&format!("{COPY} theirs.wav -o ours.wav --bits {bits}"));
        succeed(&mut ffmpeg(&scratch, "-i ours.wav -c:a pcm_f32le back.wav"));
        assert!(difference(&scratch.read("back.wav"), &wide) <= tolerance);
    }
}

#[test]
fn a_key_of_another_rate_width_and_length_ducks_in_time_and_the_output_keeps_its_length() {
    let scratch = Scratch::default();
    scratch.write("main.wav", &vec![vec![1.0; RATE]; 3]);
    for (rate, channels) in [(8000, 1), (44_100, 6), (96_000, 2)] {
        let mut key = vec![vec![0.0; rate / 2]; channels];
        (rate / 4..rate / 2).for_each(|frame| {
            key[channels - 1][frame] =
                0.5 * (std::f32::consts::TAU * 200.0 * frame as f32 / rate as f32).sin()
        });
        write_wav(&scratch.path("key.wav"), rate as u32, &key);
        scratch.trundle("duck main.wav --sidechain key.wav -o out.wav --threshold -30 --release 0");
        let output = read_audio(&scratch.path("out.wav"));
        assert_eq!((output.sample_rate, output.channels.len(), output.frames()), (48_000, 3, RATE));
        for gain in output.channels {
            // The resampler rings a little ahead of the onset.
            assert!(gain[RATE / 4 - 1100] > 0.999 && gain[RATE / 2 + 1000] == 1.0);
            assert!(peak_db(&gain[RATE / 4 + 60..RATE / 2 - 100]) < -17.7);
        }
    }
}

#[test]
fn clipping_is_warned_of() {
    let scratch = Scratch::default();
    scratch.write("in.wav", &vec![vec![0.5, 2.0, -2.0]]);
    assert_says(
        &scratch.attempt(&format!("{COPY} in.wav -o out.wav --bits 24")),
        0,
        &["out.wav: 2 samples were clipped, by up to 6.0 dB"],
    );
    assert_eq!(scratch.read("out.wav"), [[0.5, 1.0 - 2f32.powi(-23), -1.0]]);
}

#[test]
fn csv_has_a_time_column_at_the_chosen_rate() {
    let scratch = Scratch::default();
    scratch.write("in.wav", &vec![vec![0.5; RATE], vec![-0.25; RATE]]);
    scratch.trundle("envelope in.wav -o out.csv --rate 4 --block 77");
    let expected = "time_s,channel_1,channel_2\n0.0000000,0.5,0.25\n0.2500000,0.5,0.25\n0.5000000,0.5,0.25\n0.7500000,0.5,0.25\n";
    assert_eq!(fs::read_to_string(scratch.path("out.csv")).unwrap(), expected);
}

#[test]
fn a_folder_keeps_its_shape_and_one_bad_file_stops_no_other() {
    let scratch = Scratch::default();
    fs::create_dir_all(scratch.path("takes/day 2")).unwrap();
    for name in ["a.wav", "a.aiff", "day 2/Prise n°1.WAV", "z.take"] {
        scratch.write(&format!("takes/{name}"), &vec![sine(4800, 100.0, 0.5)]);
    }
    for junk in ["bad.wav", "notes.txt", "._a.wav"] {
        fs::write(scratch.path("takes").join(junk), "not audio").unwrap();
    }
    // The second run must not take the first one's results for inputs.
    for _ in 0..2 {
        let output = scratch.attempt("envelope takes --out-dir takes/out");
        let lines: Vec<&str> = str::from_utf8(&output.stderr).unwrap().lines().collect();
        assert!(output.status.code() == Some(1) && lines.len() == 2, "{lines:?}");
        assert!(
            lines[0].contains("notes.txt: left out")
                && lines[1].contains("bad.wav: it is not audio"),
            "{lines:?}"
        );
        for name in ["a.wav.wav", "a.aiff.wav", "day 2/Prise n°1.wav", "z.wav"] {
            assert_near(scratch.read(&format!("takes/out/{name}"))[0][2400], 0.5, 1e-4);
        }
        assert_eq!(fs::read_dir(scratch.path("takes/out")).unwrap().count(), 4);
    }
}

#[test]
fn there_are_completions_and_a_version() {
    let scratch = Scratch::default();
    assert!(scratch.trundle("completions bash").contains("--key-highpass"));
    assert_eq!(scratch.trundle("--version").trim(), concat!("trundle ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_channel_gets_the_envelope_that_it_would_get_alone() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE));
    let channels = [main, key].concat();
    scratch.write("in.wav", &channels);
    scratch.trundle("envelope in.wav -o out.wav");
    let alone =
        |wave: &Vec<f32>| Detector::new(RATE as f32, Lookahead::Ms20).unwrap().envelope(wave);
    assert_eq!(difference(&scratch.read("out.wav"), &channels.iter().map(alone).collect()), 0.0);
}

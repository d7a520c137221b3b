//! FLAC, MP3, M4A, Opus and video as results, as ffmpeg reads them.

use std::fs;
use std::process::Command;

use serde_json::Value;
use trundle_tests::built::{Scratch, succeed};
use trundle_tests::corpus::talk::{at, talker};
use trundle_tests::signal::*;

use crate::media::{error, make, reference, with_sources};
use crate::{COPY, assert_says};

const TITLE: &str = "Prise n°1; a=b # \\ \"c\"";

fn probe(scratch: &Scratch, name: &str) -> Value {
    let mut command = Command::new("ffprobe");
    command.args("-v error -of json -show_format -show_streams -show_chapters".split(' '));
    serde_json::from_str(&succeed(command.arg(scratch.path(name)))).unwrap()
}

/// The true peak as ffmpeg reads it.
fn true_peak_db(scratch: &Scratch, name: &str) -> f32 {
    peak_db(&reference(scratch, &format!("-i {name} -af aformat=dblp,aresample=192000")).concat())
}

#[test]
fn each_format_is_in_time_and_keeps_the_tags_cover_and_chapters_of_each() {
    let scratch = Scratch::default();
    let speech = vec![at(&talker(1, 190.0)[..4 * RATE], -20.0)];
    scratch.write("take.wav", &speech);
    let chapter = |start: u32, end: u32| {
        format!("[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\ntitle=From {start}\n")
    };
    let tags =
        ";FFMETADATA1\ntitle=Prise n°1\\; a\\=b \\# \\\\ \"c\"\nREPLAYGAIN_TRACK_GAIN=-7 dB\n";
    fs::write(scratch.path("tags"), [tags, &chapter(0, 1700), &chapter(1700, 4000)].concat())
        .unwrap();
    make(&scratch, "-f lavfi -i testsrc=s=64x64 -frames:v 1 cover.jpg");
    make(
        &scratch,
        "-i take.wav -i cover.jpg -i tags -map 0 -map 1 -map_metadata 2 -c:v copy -b:a 256k 0.mp3",
    );
    // Each is made from the last, so each is tried as an input too.
    for [input, name] in ["0.mp3", "1.flac", "2.opus", "3.m4a", "4.mp3"].array_windows() {
        assert_says(&scratch.attempt(&format!("{COPY} {input} -o {name}")), 0, &[name, "LUFS"]);
        let (found, sound) = (probe(&scratch, name), scratch.read(name));
        let titles = [&found["format"]["tags"]["title"], &found["streams"][0]["tags"]["title"]];
        assert!(titles.iter().any(|title| *title == TITLE), "{name}: {found}");
        assert!(!found.to_string().to_lowercase().contains("replaygain"), "{name}");
        assert_eq!(found["chapters"][1]["start_time"], "1.700000", "{name}");
        assert_eq!(found["chapters"][1]["tags"]["title"], "From 1700", "{name}");
        make(&scratch, &format!("-i {name} -map 0:v -c copy back.jpg"));
        assert_eq!(
            fs::read(scratch.path("back.jpg")).unwrap(),
            fs::read(scratch.path("cover.jpg")).unwrap()
        );
        assert!(
            sound[0].len().abs_diff(4 * RATE) < 1100 && error(&sound, &speech, 0..3 * RATE) < 0.15,
            "{name}"
        );
    }
}

#[test]
fn flac_has_the_samples_of_wav_and_the_bit_rate_is_kept_to() {
    let scratch = with_sources(3);
    for bits in [16, 24] {
        for name in ["out.wav", "out.flac"] {
            scratch.trundle(&format!("{COPY} 6.wav -o {name} --bits {bits}"));
        }
        assert_eq!(difference(&scratch.read("out.flac"), &scratch.read("out.wav")), 0.0);
    }
    for (name, rate) in [("out.mp3", 64), ("out.m4a", 96), ("out.opus", 48)] {
        scratch.trundle(&format!("{COPY} 2.wav -o {name} --bit-rate {rate}k"));
        let found = fs::metadata(scratch.path(name)).unwrap().len() as f32 * 8.0 / 3000.0;
        assert_near(found / rate as f32, 1.0, 0.3);
    }
    let piped = scratch.attempt(&format!("{COPY} 2.wav -o - --format opus --bit-rate 48"));
    assert_eq!(piped.stdout.len() as u64, fs::metadata(scratch.path("out.opus")).unwrap().len());
}

#[test]
fn a_video_keeps_its_picture_and_its_sound_stays_with_it() {
    let scratch = Scratch::default();
    scratch.write("click.wav", &vec![burst(2 * RATE, 1000.0, RATE..RATE + 4800)]);
    let start = |name: &str| {
        let sound =
            reference(&scratch, &format!("-copyts -i {name} -af aresample=async=1:first_pts=0"));
        let picture: f32 =
            probe(&scratch, name)["streams"][0]["start_time"].as_str().unwrap().parse().unwrap();
        sound[0].iter().position(|sample| sample.abs() > 0.2).unwrap() as f32 / RATE as f32
            - picture
    };
    let picture = |name: &str| {
        succeed(&mut crate::ffmpeg(&scratch, &format!("-i {name} -map 0:v -vsync 0 -f md5 -")))
    };
    for (input, outputs) in [("in.mkv", ["out.mkv", "out.mp4"]), ("in.mov", ["out.mov", "out.mkv"])]
    {
        make(
            &scratch,
            &format!(
                "-f lavfi -i testsrc=s=64x64:d=3 -itsoffset 0.4 -i click.wav -c:v libx264 -c:a pcm_s16le {input}"
            ),
        );
        for output in outputs {
            scratch.trundle(&format!("{COPY} {input} -o {output}"));
            assert_eq!(picture(output), picture(input));
            assert_near(start(output), start(input), 0.008);
        }
    }
}

#[test]
fn the_ceiling_holds_on_bright_noise_and_the_advice_cures_what_encoding_adds() {
    let scratch = Scratch::default();
    let bright: Vec<f32> = noise(3 * RATE, 1).array_windows().map(|[a, b]| a - b).collect();
    for rate in [44_100, 48_000] {
        trundle_tests::built::write_wav(&scratch.path("in.wav"), rate, &vec![bright.clone()]);
        scratch.trundle("flatten in.wav -o out.wav --target 0 --ceiling -1");
        assert_near(true_peak_db(&scratch, "out.wav"), -1.0, 0.1);
    }
    scratch.write("in.wav", &vec![talker(1, 190.0)]);
    let encode = |ceiling: &str| {
        let flags = "--target-lufs -8 --whole-file --bit-rate 32";
        let output =
            scratch.attempt(&format!("flatten in.wav -o out.opus {flags} --ceiling {ceiling}"));
        String::from_utf8(output.stderr).unwrap()
    };
    let said = encode("-1");
    assert!(true_peak_db(&scratch, "out.opus") > -0.9, "{said}");
    encode(said.split_once("use --ceiling ").unwrap().1.trim());
    assert!(true_peak_db(&scratch, "out.opus") < -0.9);
}

#[test]
fn what_cannot_be_written_is_explained_and_leaves_the_old_file() {
    let scratch = with_sources(1);
    for name in ["out.mp3", "out.mkv", "out.webm"] {
        fs::write(scratch.path(name), "old").unwrap();
    }
    make(&scratch, "-f lavfi -i testsrc=s=64x64:d=1 -i 1.wav -c:v libx264 film.mp4");
    let files = || fs::read_dir(scratch.path("")).unwrap().count();
    let before = files();
    let mut bare = scratch.command(format!("{COPY} 1.wav -o out.mp3").split(' '));
    assert_says(&bare.env("PATH", "").output().unwrap(), 1, &["out.mp3", "install ffmpeg"]);
    for (arguments, status, words) in [
        ("6.wav -o out.mp3", 1, "at most 2 channels"),
        ("1.wav -o out.mp3 --bit-rate 400", 1, "at most 320"),
        ("1.wav -o out.mkv", 1, "1.wav has no picture"),
        ("film.mp4 -o out.webm", 1, "ffmpeg says"),
        ("1.wav -o out.wav --bit-rate 128", 2, "is for MP3"),
        ("1.wav -o out.mp3 --gain-curve", 2, "wav, csv, npy or mid"),
        ("1.wav -o out.wma", 2, "flac, mp3"),
    ] {
        assert_says(&scratch.attempt(&format!("{COPY} {arguments}")), status, &[words]);
    }
    assert_eq!(files(), before);
    assert!(
        ["out.mp3", "out.mkv", "out.webm"]
            .iter()
            .all(|name| fs::read(scratch.path(name)).unwrap() == b"old")
    );
}

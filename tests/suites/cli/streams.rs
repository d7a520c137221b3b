//! Recordings from browsers, radio and cameras: every sample stays at its time, and each warning is true.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use trundle_files::Block;
use trundle_tests::built::Scratch;
use trundle_tests::signal::*;

use crate::assert_says;
use crate::media::{assert_reads_as, copy, error, make, reference, with_sources};

/// Reads a file that must give no warning.
#[track_caller]
fn read_whole(scratch: &Scratch, name: &str, has_ffmpeg: bool) -> Block {
    let outcome = copy(scratch, name, has_ffmpeg);
    assert!(outcome.status.success() && outcome.stderr.is_empty(), "{name}: {outcome:?}");
    scratch.read("out.wav")
}

fn bytes(scratch: &Scratch, name: &str) -> Vec<u8> {
    fs::read(scratch.path(name)).unwrap()
}

fn places(bytes: &[u8], wanted: &[u8]) -> Vec<usize> {
    (0..bytes.len()).filter(|&place| bytes[place..].starts_with(wanted)).collect()
}

#[test]
fn ogg_copied_out_of_webm_loses_nothing_before_its_last_page() {
    let scratch = with_sources(12);
    for (codec, decoder) in [("libvorbis -ar 44100", ""), ("libopus", "-c:a libopus ")] {
        make(&scratch, &format!("-i 1.wav -c:a {codec} in.webm"));
        make(&scratch, "-i in.webm -c copy -page_duration 100000 in.ogg");
        let wanted = reference(&scratch, &format!("{decoder}-i in.webm"));
        read_whole(&scratch, "in.ogg", false);
        // The copy's last time is rounded, to within a packet.
        assert_reads_as(&scratch, &copy(&scratch, "in.ogg", false), &wanted, 1024, codec);
    }
}

#[test]
fn a_browsers_webm_is_whole_and_has_no_padding_and_a_cut_one_is_reported() {
    let scratch = with_sources(2);
    let frames = scratch.read("1.wav")[0].len();
    make(&scratch, "-i 1.wav -c:a libopus sized.webm");
    make(&scratch, "-i 1.wav -c:a libopus -live 1 -cluster_time_limit 500 live.webm");
    // A browser does not give its clusters' sizes either.
    let mut recorded = bytes(&scratch, "live.webm");
    for size in places(&recorded, b"\x1f\x43\xb6\x75").into_iter().map(|place| place + 4) {
        let width = recorded[size].leading_zeros() as usize + 1;
        recorded[size..size + width].fill(0xff);
        recorded[size] >>= width - 1;
    }
    fs::write(scratch.path("browser.webm"), &recorded).unwrap();
    for name in ["sized.webm", "live.webm", "browser.webm"] {
        assert_eq!(read_whole(&scratch, name, false)[0].len(), frames, "{name}");
    }
    fs::write(scratch.path("cut.webm"), &recorded[..recorded.len() - 50]).unwrap();
    assert_says(&copy(&scratch, "cut.webm", false), 0, &["cut.webm", "cut off"]);
}

#[test]
fn a_gap_stays_open_in_every_container() {
    let scratch = with_sources(3);
    for (extension, options, has_ffmpeg) in [
        ("mp4", "-c:a aac -aac_pns 0", false),
        ("mp4", "-c:a aac -aac_pns 0 -frag_duration 300000 -movflags empty_moov", false),
        ("mkv", "-c:a flac", false),
        ("webm", "-c:a libopus", false),
        ("mkv", "-c:a aac -aac_pns 0", true),
        ("ts", "-c:a mp2 -muxdelay 0 -pes_payload_size 0", true),
    ] {
        make(&scratch, &format!("-i 1.wav {options} whole.{extension}"));
        let whole = read_whole(&scratch, &format!("whole.{extension}"), has_ffmpeg);
        for seconds in [0.07, 2.0, 30.0] {
            let (name, gap) = (format!("gap.{extension}"), (seconds * RATE as f64) as usize);
            let shift = format!("-af asetpts=PTS+gte(T\\,1)*{seconds}/TB");
            make(&scratch, &format!("-i 1.wav {options} {shift} {name}"));
            assert_says(&copy(&scratch, &name, has_ffmpeg), 0, &[&name, "missing", "silence"]);
            let found = scratch.read("out.wav");
            // Matroska's times are whole milliseconds.
            let added = found[0].len() - whole[0].len();
            assert!(added.abs_diff(gap) <= 48, "{options}: {added} frames for a gap of {gap}");
            let after = cut(&found, added..found[0].len());
            assert!(error(&after, &whole, RATE * 5 / 2..3 * RATE) < 0.02, "{options}");
        }
    }
}

#[test]
fn a_missing_fragment_of_a_movie_becomes_silence() {
    let scratch = with_sources(3);
    make(
        &scratch,
        "-i 1.wav -c:a alac -frag_duration 500000 -movflags empty_moov+default_base_moof+skip_trailer in.mp4",
    );
    let (whole, movie) = (read_whole(&scratch, "in.mp4", false), bytes(&scratch, "in.mp4"));
    let fragments = places(&movie, b"moof");
    fs::write(
        scratch.path("less.mp4"),
        [&movie[..fragments[1] - 4], &movie[fragments[2] - 4..]].concat(),
    )
    .unwrap();
    assert_says(&copy(&scratch, "less.mp4", false), 0, &["missing"]);
    assert_eq!(error(&scratch.read("out.wav"), &whole, 2 * RATE..whole[0].len()), 0.0);
}

#[test]
fn audio_that_starts_late_is_reported_in_every_container_and_no_other_is() {
    let scratch = with_sources(1);
    for (name, options) in [
        ("a.mkv", "-c:a libopus"),
        ("a.mkv", "-c:a ac3"),
        ("a.mp4", "-c:a ac3"),
        ("a.mp4", "-c:a aac"),
        ("a.ts", "-c:a aac"),
        ("a.flv", "-c:a aac -c:v flv"),
    ] {
        let film = |offset: u8| {
            let video = "-f lavfi -i testsrc=d=4:s=32x32";
            make(
                &scratch,
                &format!("{video} -itsoffset {offset} -i 1.wav -c:v mpeg4 {options} {name}"),
            );
        };
        film(0);
        read_whole(&scratch, name, true);
        film(2);
        let outcome = copy(&scratch, name, true);
        assert_says(&outcome, 0, &[name, "into the movie"]);
        let message = String::from_utf8_lossy(&outcome.stderr);
        let seconds = message.split_once("starts ").unwrap().1.split(' ').next().unwrap();
        assert_near(seconds.parse().unwrap(), 2.0, 0.05);
    }
}

#[test]
fn joined_flacs_are_read_to_the_end_and_a_change_of_format_is_refused() {
    let scratch = with_sources(1);
    let part = |options: &str| {
        make(&scratch, &format!("{options} part.flac"));
        (bytes(&scratch, "part.flac"), reference(&scratch, "-i part.flac"))
    };
    let (first, second) = (part("-i 2.wav -t 0.4 -sample_fmt s16"), part("-i 2.wav"));
    let tag = [b"TAG", &[b' '; 125][..]].concat();
    fs::write(scratch.path("joined.flac"), [&first.0[..], &tag, &second.0].concat()).unwrap();
    let both = [0, 1].map(|channel| [&first.1[channel][..], &second.1[channel]].concat());
    assert_eq!(difference(&read_whole(&scratch, "joined.flac", false), &both.into()), 0.0);

    for options in ["-i 1.wav", "-i 2.wav -ar 32000"] {
        let other = part(options).0;
        // With its own header, and as bare frames.
        for start in [0, places(&other, b"\xff\xf8")[0]] {
            fs::write(scratch.path("mixed.flac"), [&first.0[..], &other[start..]].concat())
                .unwrap();
            assert_says(
                &copy(&scratch, "mixed.flac", false),
                1,
                &["mixed.flac", "changes at 0.400 s"],
            );
        }
    }
}

#[test]
fn a_length_in_a_header_is_only_a_claim() {
    let scratch = with_sources(2);
    make(&scratch, "-i 2.wav -c:a libopus -output_ts_offset 20000 radio.opus");
    make(&scratch, "-i 2.wav -frag_duration 500000 -movflags empty_moov unknown.mp4");
    let mut movie = bytes(&scratch, "unknown.mp4");
    let length = places(&movie, b"mdhd")[0] + 20;
    movie[length..length + 4].copy_from_slice(&[0xff, 0xff, 0xff, 0xf0]);
    fs::write(scratch.path("unknown.mp4"), movie).unwrap();
    make(&scratch, "-i 2.wav -ar 96000 fast.m4a");
    make(&scratch, "-i 2.wav -ar 96000 -c:a alac lossless.m4a");
    for (name, frames) in
        [("radio.opus", 2), ("unknown.mp4", 2), ("fast.m4a", 4), ("lossless.m4a", 4)]
    {
        // Two packets of AAC's delay and padding, which a fragmented file does not mark.
        assert!(
            read_whole(&scratch, name, false)[0].len().abs_diff(frames * RATE) <= 2048,
            "{name}"
        );
        scratch.trundle(&format!("envelope {name} --method hilbert -o out.wav"));
    }
}

#[test]
fn no_reader_inserts_more_silence_than_the_limit_and_each_says_so() {
    let scratch = with_sources(1);
    for (name, codec, has_ffmpeg) in [("a.mkv", "libopus", false), ("b.mkv", "ac3", true)] {
        make(&scratch, &format!("-i 1.wav -c:a {codec} -af asetpts=PTS+floor(T*5)*250/TB {name}"));
        assert_says(&copy(&scratch, name, has_ffmpeg), 0, &[name, "over the limit", "closed"]);
        // Two of its gaps fit in ten minutes.
        assert_eq!(fs::metadata(scratch.path("out.wav")).unwrap().len() / (4 * RATE as u64), 501);
    }
}

#[test]
fn an_ffmpeg_that_dies_is_an_error_with_its_cause() {
    let scratch = with_sources(2);
    make(&scratch, "-i 2.wav in.wv");
    fs::create_dir(scratch.path("nothing")).unwrap();
    let fake = scratch.path("nothing/ffmpeg");
    for before in ["", "/usr/bin/head -c 30 2.wav", "/usr/bin/head -c 300000 2.wav"] {
        for (end, cause) in [("kill -9 $$", "SIGKILL"), ("exit 3", "status: 3")] {
            fs::write(&fake, format!("#!/bin/sh\nexec 2>&-\n{before}\n{end}\n")).unwrap();
            fs::set_permissions(&fake, fs::Permissions::from_mode(0o755)).unwrap();
            assert_says(&copy(&scratch, "in.wv", false), 1, &["in.wv", "ffmpeg", cause]);
            assert!(!scratch.path("out.wav").exists());
        }
    }
}

#[test]
fn a_job_that_does_not_fit_in_memory_is_an_error_and_leaves_nothing() {
    let scratch = Scratch::default();
    make(&scratch, "-f lavfi -i anullsrc=r=48000:d=900 long.flac");
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "ulimit -v 300000; exec \"$0\" envelope long.flac --method hilbert -o out.wav",
    ]);
    limited.arg(scratch.command([""; 0]).get_program()).current_dir(scratch.path(""));
    assert_says(&limited.output().unwrap(), 1, &["long.flac", "not enough memory"]);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

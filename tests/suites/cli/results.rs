//! What is written: a session's metadata, rows, and automation.

use std::fs;

use trundle_dsp::{db_to_gain, gain_to_db};
use trundle_tests::built::Scratch;
use trundle_tests::signal::*;

use crate::COPY;

fn chunk(name: &[u8], size: [u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &size, body, &[0][..body.len() % 2]].concat()
}

fn wav_chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    chunk(name, (body.len() as u32).to_le_bytes(), body)
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn has(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

pub fn rows(scratch: &Scratch, name: &str) -> Vec<Vec<f64>> {
    let text = fs::read_to_string(scratch.path(name)).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

#[test]
fn a_wavs_timestamp_ixml_markers_and_loops_are_kept_wherever_they_stand() {
    let scratch = Scratch::default();
    scratch.write("in.wav", &stereo(noise(999, 1)));
    let plain = fs::read(scratch.path("in.wav")).unwrap();
    let mut broadcast = [0; 603];
    broadcast[338..342].copy_from_slice(&172_800_000u32.to_le_bytes());
    let notes = [
        wav_chunk(b"bext", &broadcast),
        wav_chunk(b"iXML", b"<BWFXML><SCENE>12</SCENE></BWFXML>"),
        wav_chunk(b"cue ", &words(&[1, 7, 500, u32::from_le_bytes(*b"data"), 0, 0, 500])),
        wav_chunk(b"LIST", &[b"adtl", &wav_chunk(b"labl", b"\x07\0\0\0Take\0")[..]].concat()),
        wav_chunk(b"smpl", &words(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 7, 0, 100, 800, 0, 0])),
    ];
    let peaks = wav_chunk(b"levl", &[9; 64]);
    fs::write(
        scratch.path("in.wav"),
        [&plain[..74], &notes[..2].concat(), &plain[74..], &peaks, &notes[2..].concat()].concat(),
    )
    .unwrap();
    let mut lower_case = fs::read(scratch.path("in.wav")).unwrap();
    let list = lower_case.windows(4).rposition(|name| name == b"LIST").unwrap();
    lower_case[list..list + 4].make_ascii_lowercase();
    fs::write(scratch.path("lower.wav"), lower_case).unwrap();
    for command in [
        "flatten --bypass in.wav",
        "flatten --bypass lower.wav",
        "envelope --method hilbert in.wav",
        "carrier --bits 24 in.wav",
        "flatten --gain-curve in.wav",
    ] {
        scratch.trundle(&format!("{command} -o out.wav"));
        let out = fs::read(scratch.path("out.wav")).unwrap();
        assert!(notes.iter().all(|note| has(&out, note)) && !has(&out, &peaks), "{command}");
        assert_eq!(
            (&out[4..8], scratch.read("out.wav")[0].len()),
            (&words(&[out.len() as u32 - 8])[..], 999)
        );
    }
}

#[test]
fn an_aiffs_markers_and_loop_become_a_wavs() {
    let (scratch, aiff_chunk) = (Scratch::default(), |name: &[u8], body: &[u8]| {
        chunk(name, (body.len() as u32).to_be_bytes(), body)
    });
    let parts = [
        aiff_chunk(b"COMM", b"\0\x01\0\0\x03\xe8\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0"),
        aiff_chunk(b"MARK", b"\0\x02\0\x01\0\0\0\x64\x02in\0\0\x02\0\0\x03\x20\x03out"),
        aiff_chunk(b"SSND", &[0; 2008]),
        aiff_chunk(b"INST", b"\x3e\0\0\x7f\x01\x7f\0\0\0\x01\0\x01\0\x02\0\0\0\0\0\0"),
    ];
    fs::write(
        scratch.path("in.aif"),
        aiff_chunk(b"FORM", &[b"AIFF", &parts.concat()[..]].concat()),
    )
    .unwrap();
    scratch.trundle(&format!("{COPY} in.aif -o out.wav"));
    let (out, data) = (fs::read(scratch.path("out.wav")).unwrap(), u32::from_le_bytes(*b"data"));
    assert!(has(
        &out,
        &wav_chunk(b"cue ", &words(&[2, 1, 100, data, 0, 0, 100, 2, 800, data, 0, 0, 800]))
    ));
    assert!(has(
        &out,
        &[wav_chunk(b"labl", b"\x01\0\0\0in\0"), wav_chunk(b"labl", b"\x02\0\0\0out\0")].concat()
    ));
    assert!(has(
        &out,
        &wav_chunk(b"smpl", &words(&[0, 0, 0, 62, 0, 0, 0, 1, 0, 1, 0, 100, 799, 0, 0]))
    ));
}

#[test]
fn a_row_has_the_peak_of_its_interval_at_any_rate_in_any_spelling() {
    let (scratch, mut wave) = (Scratch::default(), vec![0.0; 2 * RATE]);
    let clicks = [3, 20_011, 47_999, 2 * RATE - 1];
    clicks.iter().for_each(|&frame| wave[frame] = 0.8);
    scratch.write("in.wav", &vec![wave]);
    for (flag, rate) in
        [("1", 1.0), ("29,97", 29.97), ("100Hz", 100.0), ("1k", 1000.0), ("0.7kHz", 700.0)]
    {
        scratch.trundle(&format!("envelope in.wav -o out.csv --rate {flag} --block 1k"));
        let rows = rows(&scratch, "out.csv");
        assert_eq!(rows.len(), f64::ceil(2.0 * rate) as usize);
        for frame in clicks {
            let row = &rows[(frame as f64 * rate / RATE as f64) as usize];
            assert_near(row[1] as f32, 0.8, 1e-5);
        }
    }
}

fn with_duck() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("main.wav", &stereo(vec![1.0; 2 * RATE]));
    scratch.write("key.wav", &vec![burst(2 * RATE, 1000.0, RATE / 2..RATE)]);
    scratch
}

#[test]
fn a_thinned_gain_curve_is_within_its_tolerance_of_the_gain_that_is_heard() {
    let scratch = with_duck();
    scratch.trundle("duck main.wav -s key.wav --mix 80 -o out.wav");
    scratch.trundle("duck main.wav -s key.wav --mix 80 -o gain.csv --gain-curve --thin 0.1dB");
    let (gain, points) = (&scratch.read("out.wav")[0], rows(&scratch, "gain.csv"));
    assert!(
        points.len() < 40 && points[0] == [0.0, 0.0] && points[points.len() - 1][0] > 1.999,
        "{points:?}"
    );
    for [from, to] in points.array_windows() {
        let frames = [from, to].map(|point| (point[0] * RATE as f64).round() as usize);
        for (step, &gain) in gain[frames[0]..frames[1]].iter().enumerate() {
            let drawn = from[1] + (to[1] - from[1]) * step as f64 / (frames[1] - frames[0]) as f64;
            assert_near(drawn as f32, gain_to_db(gain), 0.102);
        }
    }
}

/// The tempo in microseconds a quarter, and each message with its time in quarter notes.
fn read_midi(bytes: &[u8]) -> (u32, Vec<(f64, [u8; 3])>) {
    assert!(
        bytes.starts_with(b"MThd\0\0\0\x06\0\0\0\x01\x03\xc0MTrk")
            && bytes[18..22] == (bytes.len() as u32 - 22).to_be_bytes()
    );
    let ([0, 0xff, 0x51, 3, high, middle, low, rest @ ..], mut ticks) = (&bytes[22..], 0) else {
        panic!("it has no tempo")
    };
    let (mut rest, mut messages) = (rest, Vec::new());
    while !rest.is_empty() {
        let length = 1 + rest.iter().position(|&byte| byte < 0x80).unwrap();
        ticks += rest[..length].iter().fold(0, |sum, &byte| sum << 7 | u32::from(byte & 0x7f));
        messages.push((f64::from(ticks) / 960.0, *rest[length..].first_chunk().unwrap()));
        rest = &rest[length + 3..];
    }
    assert_eq!(messages.pop().unwrap().1, [0xff, 0x2f, 0]);
    (u32::from_be_bytes([0, *high, *middle, *low]), messages)
}

#[test]
fn a_midi_file_has_the_changes_of_an_envelope_or_a_gain_in_time_at_any_tempo() {
    let scratch = with_duck();
    let ducked = (127.0 * db_to_gain(-13.48 / 2.0)).round() as u8;
    for (command, tempo, start, rest, held) in [
        ("envelope key.wav", 120.0, [0xb0, 1], 0, 114),
        (
            "duck main.wav -s key.wav --tempo 93,5 --midi-cc 7 --midi-channel 3",
            93.5,
            [0xb2, 7],
            127,
            ducked,
        ),
    ] {
        scratch.trundle(&format!("{command} -o out.mid"));
        let (microseconds, messages) = read_midi(&fs::read(scratch.path("out.mid")).unwrap());
        assert_eq!(microseconds, f64::round(60e6 / tempo) as u32);
        assert!(
            messages.len() < 50 && messages.iter().all(|message| message.1[..2] == start),
            "{messages:?}"
        );
        let at = |seconds: f64| {
            messages.iter().rfind(|message| message.0 * 60.0 / tempo <= seconds).unwrap().1[2]
        };
        assert_eq!([0.0, 0.47, 0.505, 0.99, 1.5].map(at), [rest, rest, held, held, rest]);
    }
}

#[test]
fn a_result_over_full_scale_gets_one_warning_though_its_input_was_under() {
    let scratch = Scratch::default();
    scratch
        .write("saw.wav", &vec![sampled(RATE, |time| 0.89 * (2.0 * (55.0 * time).fract() - 1.0))]);
    scratch.write("key.wav", &vec![burst(RATE, 60.0, RATE / 4..RATE / 2)]);
    let warnings = |flags: &str| {
        let output = scratch.attempt(&format!("duck saw.wav -s key.wav -o out.wav {flags}"));
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let float = warnings("--band-high 200");
    let over_db = peak_db(&scratch.read("out.wav")[0]);
    let said = format!("out.wav: the result peaks at +{:.1} dBFS", (10.0 * over_db).ceil() / 10.0);
    assert!(over_db > 2.0 && float.contains(&said), "{float}");
    let whole = warnings("--band-high 200 --bits 16");
    assert!(whole.lines().count() == 1 && whole.contains("were clipped"), "{whole}");
    assert_eq!(warnings("--band-high 200 --output-gain -6") + &warnings("--auto"), "");
    assert!(
        warnings("--auto --threshold -30").contains("--threshold has no effect without --auto=off")
    );
    assert!(warnings("--tail 30").contains("--tail has no effect without --auto"));
}

//! The papers' commands.

use std::f64::consts::TAU;
use std::fs;

use serde_json::{Value, json};
use trundle_dsp::analysis::signal_to_error_db;
use trundle_tests::built::{Scratch, python, source, succeed};
use trundle_tests::signal::*;

use crate::assert_says;

/// The sound of `fixtures/model-1.json`, at any length.
fn note(frames: usize) -> Vec<f32> {
    sampled(frames, |time| {
        (0.6 - 0.3 * time) * ((TAU * 220.0 * time).cos() + 0.4 * (TAU * 440.0 * time + 1.0).cos())
    })
}

fn with_note() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("note.wav", &vec![note(RATE)]);
    scratch
}

fn json_of(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&scratch.trundle(arguments)).unwrap()
}

#[test]
fn the_classic_methods_agree_with_scipy_at_a_prime_length() {
    let scratch = Scratch::default();
    scratch.write("in.wav", &vec![music(100_003).1.remove(1)]);
    succeed(python("scipy_reference.py").args([scratch.path("in.wav"), scratch.path("")]));
    for (reference, flags) in [
        ("jarne", "jarne"),
        ("jarne-canary", "jarne --bunch 35 --cutoff 300"),
        ("lowpass", "lowpass"),
        ("rms", "rms"),
        ("savgol", "savgol"),
        ("savgol-short", "savgol --window 2"),
        ("hilbert", "hilbert"),
        ("hilbert-thesis", "hilbert --cutoff 100"),
    ] {
        scratch.trundle(&format!("envelope in.wav -o ours.wav --method {flags}"));
        let gap = difference(&scratch.read("ours.wav"), &scratch.read(&format!("{reference}.wav")));
        assert!(gap < 1e-6, "{reference}: {gap}");
    }
}

#[test]
fn the_envelope_times_the_carrier_is_the_wave_and_the_envelope_is_right() {
    let (scratch, wave) = (with_note(), note(RATE));
    for method in ["adaptive", "published", "published --radius mean-direction"] {
        let [envelope, carrier] = ["envelope", "carrier"].map(|command| {
            scratch.trundle(&format!("{command} note.wav -o out.wav --method {method}"));
            scratch.read("out.wav").remove(0)
        });
        assert!(
            wave.iter().zip(&envelope).zip(carrier).all(|((sample, level), carried)| (level
                * carried
                - sample)
                .abs()
                < 1e-6)
        );
        assert_near(
            envelope[RATE / 2],
            trundle_dsp::peak(&wave[RATE / 2 - 110..RATE / 2 + 110]),
            0.002,
        );
    }
    // The 2020 paper's runs between the two frontiers.
    scratch.trundle("envelope note.wav -o out.wav --method published --smooth");
    let around = &wave[RATE / 2 - 110..RATE / 2 + 110];
    let height =
        around.iter().fold(0.0, |a, &b| b.max(a)) - around.iter().fold(0.0, |a, &b| b.min(a));
    assert_near(scratch.read("out.wav")[0][RATE / 2], height / 2.0, 0.005);
}

#[test]
fn frontiers_are_samples_of_the_wave() {
    let (scratch, wave) = (with_note(), note(RATE));
    for method in ["adaptive", "published"] {
        let found = json_of(&scratch, &format!("frontiers note.wav --method {method}"));
        assert_eq!(found["sample_rate"], 48_000);
        for (side, sign) in [("upper", 1.0), ("lower", -1.0), ("envelope", 1.0)] {
            let (indices, values): (Vec<usize>, Vec<f32>) = serde_json::from_value(json!([
                found["channels"][0][side]["index"],
                found["channels"][0][side]["value"]
            ]))
            .unwrap();
            assert!(
                indices.len() > 50
                    && indices
                        .iter()
                        .zip(values)
                        .all(|(&index, value)| value == sign * wave[index].abs()),
                "{method} {side}"
            );
        }
    }
}

#[test]
fn cycles_gives_the_pitch_of_one_channel_and_says_that_the_other_has_none() {
    let scratch = Scratch::default();
    scratch.write("in.wav", &vec![note(RATE), noise(RATE, 1)]);
    assert_says(&scratch.attempt("cycles in.wav"), 0, &["channel 2 is unpitched"]);
    let channels = &json_of(&scratch, "cycles in.wav")["channels"];
    assert_near(channels[0]["frequency_hz"].as_f64().unwrap() as f32, 220.0, 0.01);
    assert_eq!(
        channels[1],
        json!({"pitched": false, "frequency_hz": null, "phase": null, "frontier": null, "starts": [], "average": []})
    );
}

#[test]
fn a_model_reports_the_error_that_its_resynthesis_has() {
    let scratch = with_note();
    let summary =
        scratch.trundle("model note.wav -o note.json --envelope-order 3 --cycle-order 14");
    scratch.trundle("resynth note.json -o again.wav");
    let error_db = signal_to_error_db(&note(RATE), &scratch.read("again.wav")[0]);
    assert!(
        error_db > 40.0
            && summary.contains(&format!(
                "signal-to-error ratio {error_db:.1} dB, envelope order 3, cycle order 14"
            )),
        "{summary}"
    );
    scratch.write("noise.wav", &vec![noise(RATE, 1)]);
    assert_says(
        &scratch.attempt("model noise.wav -o noise.json"),
        1,
        &["noise.wav", "no steady pitch"],
    );
}

#[test]
fn a_version_1_model_still_gives_its_sound_and_a_broken_one_its_fault() {
    let (scratch, fixture) =
        (Scratch::default(), fs::read_to_string(source("tests/fixtures/model-1.json")).unwrap());
    fs::write(scratch.path("model.json"), &fixture).unwrap();
    scratch.trundle("resynth model.json -o out.wav");
    assert!(signal_to_error_db(&note(4800), &scratch.read("out.wav")[0]) > 40.0);
    for (pointer, value, fault) in [
        ("/version", json!(2), "newer Trundle"),
        ("/frames", json!(1u64 << 60), "over the limit"),
        ("/sample_rate", json!(0), "sample rate"),
        ("/channels/0/starts/3", json!(-900), "increasing"),
        ("/channels/0/cycle", json!([]), "the cycle"),
    ] {
        let mut model: Value = serde_json::from_str(&fixture).unwrap();
        *model.pointer_mut(pointer).unwrap() = value;
        fs::write(scratch.path("model.json"), model.to_string()).unwrap();
        assert_says(&scratch.attempt("resynth model.json -o out.wav"), 1, &["model.json", fault]);
    }
}

#[test]
fn compare_gives_table_1_in_each_format_and_a_name_stays_text() {
    let scratch = Scratch::default();
    scratch.write("=1+1,&.wav", &vec![sine(RATE, 100.0, 0.3)]);
    let rows = json_of(&scratch, "compare =1+1,&.wav --format json");
    assert_eq!(
        (rows.as_array().unwrap().len(), &rows[1]["method"], &rows[1]["file"]),
        (9, &json!("published"), &json!("=1+1,&.wav"))
    );
    // For a sine the error is 1/4 - 2/π + 1/2, and the thesis prints 0.113.
    assert_near(
        rows[1]["error"].as_f64().unwrap() as f32,
        0.75 - std::f32::consts::FRAC_2_PI,
        1e-4,
    );
    assert!(
        scratch
            .trundle("compare =1+1,&.wav --format csv")
            .contains("\n\"./=1+1,&.wav\",published,0.113")
    );
    assert!(scratch.trundle("compare =1+1,&.wav").contains("0.1134"));
}

#[test]
fn every_plot_has_labelled_axes_a_legend_and_its_title_as_text() {
    let scratch = with_note();
    fs::rename(scratch.path("note.wav"), scratch.path("a&b.wav")).unwrap();
    for (kind, axis, entry) in [
        ("frontiers", "Time (s)", "lower frontier"),
        ("methods", "Amplitude", "savgol"),
        ("carrier", "Time (s)", "carrier"),
        ("spectra", "Frequency (Hz)", "spectrum of the carrier"),
        ("cycles", "Phase (cycles)", "average"),
    ] {
        let svg = scratch
            .trundle(&format!("plot a&b.wav --kind {kind} --from 200 --to 0.4s -o - --format svg"));
        assert!(
            [axis, entry, "a&amp;b.wav", "<polyline"].iter().all(|part| svg.contains(part)),
            "{kind}"
        );
    }
    scratch.trundle("plot a&b.wav -o out.png --width 700 --height 400");
    let picture =
        png::Decoder::new(std::io::Cursor::new(fs::read(scratch.path("out.png")).unwrap()))
            .read_info()
            .unwrap();
    assert_eq!(picture.info().size(), (700, 400));
    assert_says(&scratch.attempt("plot a&b.wav -o out.png --from 5s"), 1, &["a&b.wav", "1s long"]);
}

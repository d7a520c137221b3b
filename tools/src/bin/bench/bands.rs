//! How steep the band's edge is at each lookahead, and how much sound linear phase puts before a bass note.

use std::f64::consts::TAU;

use trundle_dsp::{db_to_gain, gain_to_db, peak};
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

const TONES_HZ: [f64; 4] = [40.0, 80.0, 150.0, 300.0];
/// A note starts where it first comes within this of its peak.
const START_DB: f32 = -40.0;

/// A second of `main`, under a key that holds it fully down.
fn ducked(main: Vec<f32>, changes: &str) -> Vec<f32> {
    let settings = settings(&format!("auto=on range=18 band_high=150 {changes}"));
    Plugin::render(&stereo(main), &stereo(sine(RATE, 500.0, 0.5)), &settings).remove(0)
}

/// `notes` are recordings of one note each. A saw that starts at once is always among them.
pub fn run(notes: &Block) {
    let saw = |time: f64| {
        (1..100).map(|k| (TAU * 55.0 * f64::from(k) * time).sin() / f64::from(k)).sum::<f64>()
    };
    let notes = [&[sampled(RATE, |time| 0.4 * saw(time))], &notes[..]].concat();
    println!(
        "\nBand to 150 Hz, 18 dB down: the cut in dB at {TONES_HZ:?} Hz, and the rise of a saw's peak."
    );
    println!(
        "Then for the saw and each note, the highest sound before its start against its peak, and over 5 ms before."
    );
    for changes in [
        "",
        "linear_phase=on lookahead=5",
        "linear_phase=on lookahead=10",
        "linear_phase=on",
        "linear_phase=on lookahead=40",
    ] {
        let steady = |main: Vec<f32>| ducked(main, changes)[RATE / 4..][..RATE / 2].to_vec();
        let cuts_db = TONES_HZ.map(|hz| -level_at(&steady(sine(RATE, hz, 1.0)), hz));
        let rise_db = peak_db(&steady(notes[0].clone())) - peak_db(&notes[0]);
        let ringing_db = notes.iter().map(|note| {
            let start =
                note.iter().position(|sample| sample.abs() > db_to_gain(START_DB) * peak(note));
            let mut main = [&vec![0.0; RATE / 2], &note[start.unwrap_or(0)..]].concat();
            main.resize(RATE, 0.0);
            let output = ducked(main, changes);
            [0, RATE / 200].map(|before| {
                gain_to_db(peak(&output[..RATE / 2 - before]) / peak(note)).max(-99.0)
            })
        });
        println!(
            "  {changes:<30} {cuts_db:5.1?} {rise_db:+.1}  {:.0?}",
            ringing_db.collect::<Vec<_>>()
        );
    }
}

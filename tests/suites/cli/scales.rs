//! Envelopes at any time scale, and about any baseline.

use std::f64::consts::TAU;

use trundle_dsp::analysis::{Baseline, Method, Recipe, Scale, Signal, format_seconds};
use trundle_dsp::{Lookahead, peak};
use trundle_tests::built::{Scratch, write_wav};
use trundle_tests::corpus::scales::{Carrier, PERIODS};
use trundle_tests::signal::*;

use crate::{assert_says, complaints};

const ADAPTIVE: Method = Method::Adaptive { lookahead: Lookahead::Ms40 };

fn envelope(wave: &[f32], sample_rate: f64, scale: Scale) -> Vec<f32> {
    Signal::new(wave, sample_rate, scale, Baseline::Auto).unwrap().envelope(ADAPTIVE).unwrap()
}

fn wave(length: usize, sample: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..length).map(|index| sample(index as f64) as f32).collect()
}

/// A sharp beat and a soft wave after it, unevenly, about every 200 samples.
fn heartbeat() -> Vec<f32> {
    wave(8000, |index| {
        let since = (index + 12.0 * (index / 700.0).sin()) % 200.0;
        let bump = |at: f64, width: f64| (-((since - at) / width).powi(2)).exp();
        bump(50.0, 2.5) - 0.25 * bump(56.0, 2.5) + 0.15 * bump(110.0, 12.0)
    })
}

#[test]
fn the_scale_is_found_for_tones_drifting_tones_and_noise() {
    // The baseline is set by one period, and a tenfold drift has no one period.
    for (carrier, most_db) in Carrier::ALL.into_iter().zip([0.3, 0.3, 0.6, 2.0]) {
        for period in PERIODS {
            let error_db = carrier.error_db(period, |wave| envelope(wave, 1000.0, Scale::Auto));
            assert!(error_db < most_db, "{carrier:?} at {period}: {error_db}");
        }
    }
}

#[test]
fn neither_the_rate_nor_the_unit_changes_anything() {
    let expected = envelope(&heartbeat(), 250.0, Scale::Auto);
    for sample_rate in [1.0 / 86_400.0, 44_100.0, 1e11] {
        assert_eq!(envelope(&heartbeat(), sample_rate, Scale::Auto), expected);
    }
    for unit in [1e-25, 1e25] {
        let scaled: Vec<f32> = heartbeat().iter().map(|sample| sample * unit).collect();
        let found = envelope(&scaled, 250.0, Scale::Auto);
        (0..8000).for_each(|index| assert_near(found[index] / unit, expected[index], 0.01));
    }
}

#[test]
fn a_scale_chooses_between_each_beat_and_the_line_across_them() {
    let lowest = |scale: Scale| {
        envelope(&heartbeat(), 250.0, scale)[400..7600].iter().copied().fold(1.0, f32::min)
    };
    assert!(lowest(Scale::Seconds(1.0)) > 0.85 && lowest(Scale::Seconds(0.06)) < 0.1);
}

#[test]
fn beats_are_followed_and_the_scale_that_bridges_them_is_named() {
    let beats =
        wave(8000, |index| if index % 400.0 < 38.0 { (index % 400.0 / 2.0).sin() } else { 0.0 });
    let signal = Signal::new(&beats, 250.0, Scale::Auto, Baseline::Auto).unwrap();
    let across = Scale::Seconds(signal.other_scale_seconds().unwrap());
    assert!(
        envelope(&beats, 250.0, Scale::Auto)[4220] < 0.1
            && envelope(&beats, 250.0, across)[4220] > 0.85
    );
    assert!(signal.description().unwrap().contains("gives the line across them"));
}

#[test]
fn a_fault_in_one_place_leaves_the_envelope_right_elsewhere() {
    let swing = |index: f64| 2.0 + (index / 500.0).cos();
    let faults: [fn(f64) -> f64; 6] = [
        |index| 900.0 * index.min(1.0),
        |index| if index == 15_000.0 { -5000.0 } else { 0.0 },
        |index| if index > 12_000.0 { 300.0 } else { 0.0 },
        |index| 80.0 * (-((index % 9000.0 - 1000.0) / 90.0).powi(2)).exp(),
        |index| if (14_000.0..15_000.0).contains(&index) { f64::NAN } else { 40.0 },
        |index| -0.2 * index,
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        let faulty = wave(24_000, |index| fault(index) + swing(index) * (index / 9.0).sin());
        let found = envelope(&faulty, 20.0, Scale::Auto);
        let errors = (3000..8000).map(|index| (found[index] - swing(index as f64) as f32).abs());
        assert!(errors.fold(0.0, f32::max) < 0.06, "fault {number}");
    }
}

#[test]
fn two_draws_of_one_noise_get_about_the_same_scale() {
    let scale = |seed: u64| {
        let bursts =
            noise(40_000, seed).into_iter().zip(wave(40_000, |index| 1.2 + (index / 900.0).sin()));
        let muscle: Vec<f32> = bursts.map(|(hiss, force)| hiss * force).collect();
        Signal::new(&muscle, 1.0, Scale::Auto, Baseline::Auto).unwrap().scale_seconds()
    };
    for seed in 2..12 {
        assert!((0.6..1.6).contains(&(scale(seed) / scale(1))), "{} {}", scale(seed), scale(1));
    }
}

#[test]
fn the_envelope_is_right_to_both_ends_and_never_passes_the_peak() {
    let alternating = wave(500, |index| 1.0 - 2.0 * (index % 2.0));
    let sines = [(3000, 0.0), (3000, 1.0), (3017, 2.5), (80, 0.0), (80, 0.7)]
        .map(|(length, phase)| wave(length, |index| (TAU * index / 80.0 + phase).sin()));
    for (number, steady) in sines.into_iter().chain([alternating]).enumerate() {
        let found = envelope(&steady, 1.0, Scale::Auto);
        assert!(found.iter().all(|level| (0.9..=1.0).contains(level)), "{number}: {found:?}");
    }
}

#[test]
fn the_upper_frontier_of_a_positive_decay_touches_every_peak() {
    let decay = wave(2000, |index| (-index / 500.0).exp() * (1.0 - (TAU * index / 100.0).cos()));
    let signal = Signal::new(&decay, 1.0, Scale::Auto, Baseline::Auto).unwrap();
    let upper = signal.frontiers(ADAPTIVE).unwrap().upper.index;
    for peak in (50..2000).step_by(100) {
        assert!(upper.iter().any(|index| index.abs_diff(peak) <= 3), "{peak}: {upper:?}");
    }
}

#[test]
fn the_filters_take_out_rumble_and_hiss_and_move_nothing() {
    let scratch = Scratch::default();
    let call = |time: f64| 0.1 * (-((time - 0.5) / 0.02).powi(2)).exp();
    let tone = |hz: f64, time: f64| (TAU * hz * time).sin();
    let mixed = |time| {
        call(time) * tone(2000.0, time) + 0.5 * tone(40.0, time) + 0.2 * tone(18_000.0, time)
    };
    scratch.write("in.wav", &vec![sampled(RATE, mixed)]);
    scratch.trundle("envelope in.wav -o out.wav --highpass 500 --lowpass 6k --scale 1ms");
    let found = &scratch.read("out.wav")[0];
    for (index, &level) in found.iter().enumerate().take(RATE - 500).skip(500) {
        assert_near(level, call(index as f64 / RATE as f64) as f32, 0.003);
    }
    assert!(peak(found) < 0.101, "an end is louder than the call");
    assert_says(
        &scratch.attempt("envelope in.wav -o out.wav --lowpass 30k"),
        1,
        &["in.wav", "24000 Hz"],
    );
}

#[test]
fn a_long_recording_is_taken_channel_by_channel_with_the_same_result() {
    let scratch = Scratch::default();
    let channels = [300.0, 700.0].map(|hz| sine((1 << 23) + 5, hz, hz / 1000.0)).to_vec();
    scratch.write("in.wav", &channels);
    scratch.trundle("envelope in.wav -o out.wav --scale auto");
    for (found, wave) in scratch.read("out.wav").iter().zip(&channels) {
        assert!(*found == envelope(wave, RATE as f64, Scale::Auto));
    }
}

#[test]
fn the_envelope_is_taken_about_a_level_a_drift_or_a_wander_and_across_gaps() {
    let swing = |index: f64| 3.0 + 2.0 * (index / 400.0).sin();
    let baselines: [fn(f64) -> f64; 3] =
        [|_| 2048.0, |index| index / 40.0 - 700.0, |index| 30.0 * (index / 700.0).sin()];
    for baseline in baselines {
        let mut counts =
            wave(20_000, |index| baseline(index) + swing(index) * (TAU * index / 17.3).sin());
        counts[9000] = f32::NAN;
        let found = envelope(&counts, 100.0, Scale::Auto);
        for (index, &level) in found.iter().enumerate().take(19_900).skip(100) {
            assert_near(level, swing(index as f64) as f32, 0.35);
        }
    }
    let tone = sine(9000, 300.0, 0.5);
    assert_eq!(
        Signal::new(&tone, 100.0, Scale::Auto, Baseline::Auto).unwrap().baseline().level(),
        Some(0.0)
    );
}

#[test]
fn any_wave_at_any_scale_gets_an_envelope_that_holds_it_and_points_in_order() {
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..300 {
        let (length, offset) = (1usize << random.usize(..14), [0.0, 5.0, -1e30][random.usize(..3)]);
        let (kind, hiss) = (random.usize(..4), noise(random.usize(..=length), random.u64(..)));
        let sample = |(index, hiss): (usize, &f32)| {
            offset + [*hiss, 0.0, index as f32, (index % 97 / 96) as f32][kind]
        };
        let wave: Vec<f32> = hiss.iter().enumerate().map(sample).collect();
        let scale = [
            Scale::Auto,
            Scale::Audio,
            Scale::Seconds(2f64.powf(1.0 + 30.0 * random.f64().powi(3))),
        ][random.usize(..3)];
        let baseline = [Baseline::Auto, Baseline::Moving, Baseline::Mean, Baseline::Level(1.0)]
            [random.usize(..4)];
        let signal = Signal::new(&wave, 1.0, scale, baseline).unwrap();
        let found = signal.envelope(ADAPTIVE).unwrap();
        assert!(found.len() == wave.len() && peak(&found).is_finite(), "{scale:?} {baseline:?}");
        assert!(
            found.iter().zip(signal.wave()).all(|(level, sample)| *level >= sample.abs()),
            "{scale:?} {baseline:?}"
        );
        let upper = signal.frontiers(ADAPTIVE).unwrap().upper;
        assert!(
            upper.index.is_sorted_by(|a, b| a < b)
                && upper.index.iter().all(|&index| signal.wave()[index] > 0.0)
        );
        for (name, recipe) in Recipe::all(scale) {
            assert_eq!(recipe.envelope(&signal).expect(name).len(), wave.len());
        }
    }
}

#[test]
fn audio_keeps_its_scale_and_is_told_of_the_flag_that_then_works() {
    let scratch = Scratch::default();
    let trill = sampled(RATE, |time| {
        (0.5 + 0.4 * (TAU * 300.0 * time).cos()) * (TAU * 6000.0 * time).sin()
    });
    let slow = sine(4 * RATE, 5.0, 0.9);
    let lifted: Vec<f32> = sine(RATE, 200.0, 0.1).iter().map(|sample| sample + 0.6).collect();
    for (sound, flag, [low, high]) in [
        (trill, "--scale auto", [0.1, 0.9]),
        (slow, "--scale auto", [0.9; 2]),
        (lifted, "--baseline auto", [0.1; 2]),
    ] {
        scratch.write("in.wav", &vec![sound.clone()]);
        assert_says(&scratch.attempt("envelope in.wav -o out.wav"), 0, &["in.wav", flag]);
        let usual =
            Method::Adaptive { lookahead: Lookahead::Ms20 }.envelope(&sound, RATE as f32).unwrap();
        assert!(scratch.read("out.wav")[0] == usual);

        let output = scratch.attempt(&format!("envelope in.wav -o out.wav {flag}"));
        assert!(output.stderr.starts_with(b"note: in.wav: ") && complaints(&output).is_empty());
        let middle = &scratch.read("out.wav")[0][RATE / 2..3 * RATE / 4];
        assert_near(middle.iter().copied().fold(1.0, f32::min), low, 0.05);
        assert_near(peak(middle), high, 0.02);
    }
}

#[test]
fn frontiers_are_in_the_signals_own_units_and_the_scale_is_reported() {
    let scratch = Scratch::default();
    let counts: Vec<f32> = heartbeat().iter().map(|sample| 512.0 + 100.0 * sample).collect();
    write_wav(&scratch.path("in.wav"), 250, &vec![counts.clone()]);
    let output = scratch.attempt("frontiers in.wav --scale 1s");
    let channel =
        &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["channels"][0];
    for (side, level) in [("upper", 610.0), ("lower", 488.0)] {
        let [index, value] =
            ["index", "value"].map(|field| channel[side][field][10].as_f64().unwrap());
        assert_eq!(counts[index as usize], value as f32);
        assert_near(value as f32, level, 5.0);
    }
    assert_near(channel["baseline"][10].as_f64().unwrap() as f32, 515.0, 3.0);
    let output = scratch.attempt("frontiers in.wav");
    let found = serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap();
    let scale = format_seconds(found["channels"][0]["scale_s"].as_f64().unwrap());
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains(&format!("scale {scale}, about a baseline"))
    );
    for command in [
        "carrier in.wav -o a.csv",
        "plot in.wav -o a.svg --kind methods",
        "compare in.wav",
        "cycles in.wav",
    ] {
        scratch.trundle(&format!("{command} --scale {scale} --baseline -3"));
    }
    assert_says(
        &scratch.attempt("envelope in.wav -o a.csv --scale 1ms"),
        1,
        &["in.wav", "which is 8.08ms"],
    );
    scratch.trundle("envelope in.wav -o a.csv --scale 8.08ms");
}

#[test]
fn a_scale_takes_any_number_that_another_flag_would_in_any_unit() {
    for text in ["2s", "2000", "2k", "2k ms", "2kms", "0.002ks", "2,0 s", "2 seconds", "2e6µs"] {
        assert_eq!(text.parse(), Ok(Scale::Seconds(2.0)), "{text}");
    }
    for text in ["2m", "2 weeks", "s", "inf", "-2s"] {
        assert!(text.parse::<Scale>().is_err(), "{text}");
    }
}

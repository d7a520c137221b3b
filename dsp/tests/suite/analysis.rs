//! The papers' algorithms and claims.

use proptest::prelude::*;
use trundle_dsp::analysis::*;
use trundle_dsp::{Lookahead, Side, peak};

use super::{RATE, cases, medley, ripple_db, sampled, sine, timbre};

const PUBLISHED: Method = Method::Published { radius: Radius::Curvature };
const CIRCLES: [Method; 3] = [
    PUBLISHED,
    Method::Published { radius: Radius::MeanDirection },
    Method::Adaptive { lookahead: Lookahead::Ms20 },
];

fn of(method: Method, wave: &[f32]) -> Vec<f32> {
    method.envelope(wave, RATE as f32).unwrap()
}

fn cycles(wave: &[f32]) -> Option<Cycles> {
    Cycles::find(
        wave,
        RATE as f32,
        &Frontiers::adaptive(wave, RATE as f32, Lookahead::Ms20).unwrap(),
    )
}

/// A note that swells and fades.
fn swell(note: impl Fn(f64) -> f64, hz: f64, rate: f64) -> Vec<f32> {
    sampled(rate, 0.6, |time| (0.2 + 0.7 * sine(0.7, time)) * note(hz * time))
}

#[test]
fn nothing_silence_dc_and_one_pulse_give_sensible_results() {
    let hump = [vec![0.0; 50], sampled(RATE, 0.005, |time| 0.5 * sine(100.0, time))].concat();
    for (wave, level, points) in [
        (vec![], 0.0, 0),
        (vec![0.0; 500], 0.0, 0),
        (vec![-0.25; 500], 0.25, 1),
        (vec![0.75], 0.75, 1),
        (hump, 0.5, 1),
    ] {
        assert_eq!(of(PUBLISHED, &wave), vec![level; wave.len()]);
        assert_eq!(Frontiers::published(&wave, Radius::Curvature).envelope.index.len(), points);
        assert_eq!(cycles(&wave), None);
    }
}

#[test]
fn a_short_run_stays_in_its_pulse_and_the_unfinished_pulse_is_dropped() {
    let wave = [
        0.1, 0.2, -0.9, -0.1, 0.3, 0.3, -0.2, -0.4, -0.4, -0.1, -0.1, 0.5, 0.6, 0.6, 0.2, 0.1, -1.0,
    ];
    let found = Frontiers::published(&wave, Radius::Curvature);
    assert_eq!(
        (found.lower.index, found.lower.value, found.upper.index),
        (vec![2, 7], vec![-0.9, -0.4], vec![12])
    );
}

#[test]
fn every_method_takes_any_length_and_bad_samples() {
    let (radius, window_samples, cutoff_hz) = (Radius::MeanDirection, 3001, 100.0);
    let others = [
        Method::Smooth { radius, window_samples },
        Method::Jarne { bunch_samples: 50, cutoff_hz },
        Method::Lowpass { cutoff_hz },
        Method::Rms { window_samples },
        Method::Savgol { window_samples },
        Method::Hilbert { cutoff_hz: None },
    ];
    for (method, length) in CIRCLES
        .into_iter()
        .chain(others)
        .flat_map(|method| [0, 1, 2, 5, 6, 97].map(|length| (method, length)))
    {
        let wave: Vec<f32> =
            [0.5, f32::NAN, -0.5, f32::INFINITY].into_iter().cycle().take(length).collect();
        let envelope = of(method, &wave);
        assert!(
            envelope.len() == length
                && envelope.iter().chain(&carrier(&wave, &envelope)).all(|value| value.is_finite()),
            "{method:?}"
        );
    }
    assert!(Method::Lowpass { cutoff_hz: 30_000.0 }.envelope(&[1.0], RATE as f32).is_err());
}

#[test]
fn twice_the_rectified_wave_wins_the_thesis_measure_and_no_trick_wins_the_rest() {
    let wave = sampled(RATE, 1.0, |time| (-5.0 * time).exp() * sine(100.0, time));
    let measure = |envelope: Vec<f32>| Measures::new(&wave, &envelope, RATE as f32);
    let (honest, gamed) = (
        measure(of(PUBLISHED, &wave)),
        measure(wave.iter().map(|sample| 2.0 * sample.abs()).collect()),
    );
    assert!(gamed.error == 0.0 && gamed.ripple_percent > 30.0 && honest.ripple_percent < 1.0);
    assert!(measure(vec![1.0; wave.len()]).slack_db > honest.slack_db + 10.0);
    assert!(
        measure(of(Method::Lowpass { cutoff_hz: 10.0 }, &wave)).escape_percent > 10.0
            && honest.escape_percent < 0.1
    );
}

#[test]
fn skipped_and_doubled_points_do_not_spoil_the_cycles() {
    let wave = sampled(RATE, 0.5, |time| sine(200.0, time));
    let mut index: Vec<usize> = (0..100)
        .filter(|cycle| cycle % 7 != 3)
        .map(|cycle| 60 + 240 * cycle)
        .chain([1000, 5000, 5080])
        .collect();
    index.sort();
    let upper = Frontier { value: index.iter().map(|&index| wave[index]).collect(), index };
    let found =
        Cycles::find(&wave, RATE as f32, &Frontiers { upper, ..Frontiers::default() }).unwrap();
    assert_eq!(found.starts, (0..100).map(|cycle| 60 + 240 * cycle).collect::<Vec<_>>());
    assert!(
        (found.frequency_hz - 200.0).abs() < 1e-3
            && (found.phase + std::f64::consts::FRAC_PI_2).abs() < 1e-3
    );
    assert!(
        found
            .average
            .iter()
            .enumerate()
            .all(|(step, &value)| (f64::from(value) - sine(1.0, 0.25 + step as f64 / 240.0)).abs()
                < 1e-4)
    );
}

#[test]
fn the_steadier_frontier_marks_the_cycles() {
    // Two peaks on one side take turns to be the higher.
    let wave = sampled(RATE, 1.0, |time| {
        let bump = |centre: f64| (-((100.0 * time).fract() - centre).powi(2) / 0.004).exp();
        (0.6 + 0.05 * sine(9.0, time)) * bump(0.15) + (0.6 - 0.05 * sine(9.0, time)) * bump(0.45)
            - bump(0.8)
    });
    assert_eq!(cycles(&wave).unwrap().frontier, Side::Lower);
    assert_eq!(
        cycles(&wave.iter().map(|sample| -sample).collect::<Vec<_>>()).unwrap().frontier,
        Side::Upper
    );
}

#[test]
fn noise_and_rumble_are_unpitched() {
    for smoothing in [1.0, 0.05, 0.005] {
        let (mut random, mut level) = (fastrand::Rng::with_seed(2), 0.0);
        let wave = sampled(RATE, 1.0, |_| {
            level += smoothing * (random.f64() - 0.5 - level);
            level
        });
        assert_eq!(cycles(&wave), None);
    }
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn loughlin_1_a_bounded_signal_has_a_bounded_envelope(seed: u64) {
        let wave = medley(seed, RATE);
        for method in CIRCLES {
            prop_assert!(peak(&of(method, &wave)) <= 1.0001 * peak(&wave));
        }
    }

    #[test]
    fn loughlin_2_the_envelope_stays_within_the_signal_s_band(seed: u64, hz in 80.0..900.0) {
        let wave = swell(timbre(seed, 3), hz, RATE);
        for method in CIRCLES {
            let powers: Vec<f32> = spectrum(&of(method, &wave)).iter().map(|amplitude| amplitude * amplitude).collect();
            prop_assert!(powers[(3.0 * hz * 0.6) as usize..].iter().sum::<f32>() < 1e-3 * powers.iter().sum::<f32>());
        }
    }

    #[test]
    fn loughlin_3_a_pure_tone_has_a_constant_envelope(period in 10..700u32, amplitude in 0.01..1.0f64) {
        let wave: Vec<f32> = (0..48_000).map(|frame| (amplitude * sine(1.0, 0.25 + f64::from(frame % (2 * period)) / f64::from(2 * period))) as f32).collect();
        for method in CIRCLES {
            let envelope = &of(method, &wave)[2000..44_000];
            prop_assert!(ripple_db(envelope) < 0.002 && (f64::from(envelope[0]) / amplitude - 1.0).abs() < 1e-4);
        }
    }

    /// This is also the 2020 paper's robustness to scaling of the vertical axis.
    #[test]
    fn loughlin_4_scaling_the_signal_scales_the_envelope(seed: u64, octaves in -60..60) {
        let (wave, factor) = (medley(seed, RATE), 2f32.powi(octaves));
        let scale = |samples: &[f32]| samples.iter().map(|sample| sample * factor).collect::<Vec<f32>>();
        for method in &CIRCLES[..2] {
            prop_assert!(of(*method, &scale(&wave)) == scale(&of(*method, &wave)));
        }
    }

    #[test]
    fn stretching_the_time_axis_stretches_the_frontiers(seed: u64, stretch in 2..40usize) {
        // A wave whose runs are all long enough to be pulses as it is.
        let mut random = fastrand::Rng::with_seed(seed);
        let wave: Vec<f32> = (0..400).flat_map(|pulse| vec![(0.1 + random.f32()) * [1.0, -1.0][pulse % 2]; random.usize(5..30)]).collect();
        let long: Vec<f32> = wave.iter().flat_map(|&sample| vec![sample; stretch]).collect();
        for radius in [Radius::Curvature, Radius::MeanDirection] {
            let (plain, stretched) = (Frontiers::published(&wave, radius).upper, Frontiers::published(&long, radius).upper);
            prop_assert!(plain.index.len() < 199);
            prop_assert_eq!(plain.index.iter().map(|index| index * stretch).collect::<Vec<_>>(), stretched.index);
        }
    }

    #[test]
    fn the_wave_is_its_envelope_times_its_carrier(seed: u64) {
        let wave = medley(seed, RATE);
        for method in CIRCLES {
            let envelope = of(method, &wave);
            for ((sample, level), carried) in wave.iter().zip(&envelope).zip(carrier(&wave, &envelope)) {
                // The published envelope is zero under a last pulse that follows silence.
                let expected = if *level == 0.0 && method != CIRCLES[2] { 0.0 } else { *sample };
                prop_assert!((level * carried - expected).abs() < 1e-6, "{method:?}: {sample} under {level}");
            }
        }
    }

    #[test]
    fn a_harmonic_tone_gives_its_frequency_and_comes_back_from_its_model(seed: u64, octaves in 0.0..5.0, harmonics in 1..30u32) {
        let hz = 45.0 * f64::exp2(octaves);
        let wave = swell(timbre(seed, harmonics.min((15_000.0 / hz) as u32)), hz, RATE);
        let found = cycles(&wave).unwrap();
        prop_assert!((found.frequency_hz / hz - 1.0).abs() < 0.002, "{} Hz for {hz}", found.frequency_hz);
        let model = Model::fit(&wave, &found, Orders::default()).unwrap();
        let error_db = signal_to_error_db(&wave, &model.render(0..wave.len()));
        prop_assert!(model.validate().is_ok() && error_db > 30.0, "{error_db} dB at {hz} Hz");
    }
}

#[test]
fn a_faint_whine_after_a_note_spoils_neither_its_frequency_nor_its_model() {
    let wave = sampled(RATE, 1.0, |time| {
        if time < 0.5 { sine(1.0, time) * sine(200.0, time) } else { 1e-4 * sine(9000.0, time) }
    });
    let found = cycles(&wave).unwrap();
    assert!((found.frequency_hz - 200.0).abs() < 2.0, "{}", found.frequency_hz);
    let model = Model::fit(&wave, &found, Orders::default()).unwrap();
    assert!(signal_to_error_db(&wave, &model.render(0..wave.len())) > 25.0);
}

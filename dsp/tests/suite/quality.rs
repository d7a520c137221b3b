//! How good the envelope is, on the kinds of sound that defeat ordinary followers.

use proptest::prelude::*;
use trundle_dsp::{Demo, Detector, Lookahead, gain_to_db};

use super::{RATE, cases, envelope, ripple_db, sampled, sine, timbre};

fn at_ms(ms: usize) -> usize {
    ms * RATE as usize / 1000
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn a_steady_bass_note_is_flat_at_any_lookahead(seed: u64, hz in 26.0..160.0, harmonics in 1..12u32, lookahead in proptest::sample::select(Lookahead::ALL)) {
        let note = timbre(seed, harmonics);
        let ripple = ripple_db(&envelope(&sampled(RATE, 0.8, |time| note(hz * time)), RATE, lookahead)[at_ms(250)..at_ms(700)]);
        prop_assert!(ripple < 0.03, "{ripple} dB");
    }

    #[test]
    fn a_tremolo_is_followed(seed: u64, hz in 50.0..900.0) {
        let (note, truth) = (timbre(seed, 4), |time: f64| 0.5 + 0.35 * sine(hz / 20.0, time));
        let levels = envelope(&sampled(RATE, 0.8, |time| truth(time) * note(hz * time)), RATE, Lookahead::Ms20);
        let error = (200..700).map(|ms| gain_to_db(levels[at_ms(ms)] / truth(ms as f64 / 1000.0) as f32).abs()).sum::<f32>() / 500.0;
        prop_assert!(error < 0.3, "{error} dB");
    }
}

#[test]
fn chords_offsets_noise_and_bass_under_a_lead_do_not_ripple() {
    let noise = |time: f64| fastrand::Rng::with_seed((time * RATE).round() as u64).f64() - 0.5;
    type Wave<'a> = &'a dyn Fn(f64) -> f64;
    let cases: [(&str, Wave, f32); 6] = [
        ("a major chord", &|time| sine(160.0, time) + sine(200.0, time) + sine(240.0, time), 0.02),
        ("bass under a lead", &|time| sine(440.0, time) + 0.15 * sine(55.0, time), 0.02),
        ("a DC offset", &|time| 0.3 + 0.2 * sine(45.0, time), 0.01),
        ("DC alone", &|_| -0.4, 0.001),
        ("a noise floor", &|time| sine(38.0, time) + 0.02 * noise(time), 0.1),
        ("noise", &noise, 0.3),
    ];
    for (name, wave, limit) in cases {
        let ripple = ripple_db(
            &envelope(&sampled(RATE, 1.0, wave), RATE, Lookahead::Ms20)[at_ms(250)..at_ms(900)],
        );
        assert!(ripple < limit, "{name}: {ripple} dB");
    }
}

#[test]
fn it_neither_leans_into_an_onset_nor_trails_after_an_end() {
    for hz in [62.0, 150.0, 2000.0] {
        let wave = sampled(RATE, 1.0, |time| {
            sine(hz, time - 0.3) * if (0.3..0.6).contains(&time) { 1.0 } else { 0.01 }
        });
        let levels = envelope(&wave, RATE, Lookahead::Ms20);
        assert!(levels[at_ms(298)] < 0.0102 && levels[at_ms(301)] > 0.98, "{hz} Hz");
        assert!(levels[at_ms(590)] > 0.98 && levels[at_ms(607)] < 0.0105, "{hz} Hz");
    }
}

#[test]
fn a_quick_roll_keeps_its_hits_apart() {
    let mut random = fastrand::Rng::with_seed(1);
    let levels = envelope(
        &sampled(RATE, 1.0, |time| (random.f64() - 0.5) * (-70.0 * (time % 0.06)).exp()),
        RATE,
        Lookahead::Ms20,
    );
    for hit in 1..15 {
        let depth = gain_to_db(levels[at_ms(60 * hit + 2)] / levels[at_ms(60 * hit - 3)]);
        assert!(depth > 24.0, "hit {hit}: {depth} dB");
    }
}

#[test]
fn a_kick_decays_without_a_bump() {
    let levels = envelope(&Demo::new(RATE as f32).key[..at_ms(1000)], RATE, Lookahead::Ms20);
    assert!(levels[at_ms(515)..at_ms(950)].array_windows().all(|[a, b]| *b <= a * 1.002));
}

#[test]
fn it_does_not_jump_when_the_period_changes() {
    // The pitch leaps between 40 and 400 Hz, always at a zero crossing, under a slow swell.
    let wave = sampled(RATE, 2.0, |time| {
        (0.6 + 0.1 * sine(1.0, time)) * sine(if time % 0.5 < 0.25 { 40.0 } else { 400.0 }, time)
    });
    for lookahead in [Lookahead::Ms20, Lookahead::Ms40] {
        let levels = envelope(&wave, RATE, lookahead);
        let step = levels[at_ms(100)..at_ms(1900)]
            .array_windows()
            .map(|[a, b]| (a - b).abs())
            .fold(0.0, f32::max);
        assert!(step < 1e-3, "{step}");
    }
}

#[test]
fn rates_that_make_no_sense_are_refused() {
    for rate in [0.0, -48_000.0, f32::NAN, 1e9] {
        assert!(Detector::new(rate, Lookahead::Ms20).is_err());
    }
}

//! Three regions, each with its own duck, through the ordinary filter and in linear phase.

use proptest::prelude::*;
use trundle_dsp::*;

use super::promises::ALLOCATIONS;
use super::shape::{gains, settings};
use super::{RATE, cases, medley, sampled, sine};

const THREE: &str = "band_low=200 band_high=2000 depth_below=25 depth_above=50";

/// `main` under a key that holds it fully down.
fn ducked(main: &[f32], rate: f64, settings: &Settings) -> Vec<f32> {
    let key = sampled(rate, 1.0, |time| sine(rate / 20.0, time));
    Engine::new(rate as f32, settings).unwrap().render(&[main], &[&key]).remove(0)
}

/// The parts of the middle half second that are in phase with a sine and out of it, and the size of the rest.
fn parts(samples: &[f32], rate: f64, hz: f64) -> [f64; 3] {
    let frames = || samples.len() / 4..samples.len() / 4 + samples.len() / 2;
    let wave = |frame: usize, turn: f64| sine(hz, frame as f64 / rate + turn / hz);
    let [along, across] = [0.0, 0.25].map(|turn| {
        4.0 / rate * frames().map(|at| f64::from(samples[at]) * wave(at, turn)).sum::<f64>()
    });
    let rest =
        |at| (f64::from(samples[at]) - along * wave(at, 0.0) - across * wave(at, 0.25)).abs();
    [along, across, frames().map(rest).fold(0.0, f64::max)]
}

fn response(changes: &str, rate: f64, hz: f64) -> [f64; 3] {
    let settings = settings(&format!("auto=on range=18 {changes}"));
    parts(&ducked(&sampled(rate, 1.0, |time| sine(hz, time)), rate, &settings), rate, hz)
}

fn depth_db(changes: &str, rate: f64, hz: f64) -> f32 {
    let [along, across, _] = response(changes, rate, hz);
    -gain_to_db(along.hypot(across) as f32)
}

#[test]
fn each_region_gets_its_share_and_the_display_draws_what_is_heard() {
    for phase in ["linear_phase=off", "linear_phase=on"] {
        for (hz, wanted_db) in [(30.0, 4.5), (630.0, 18.0), (14_000.0, 9.0)] {
            let depth_db = depth_db(&format!("{THREE} {phase}"), RATE, hz);
            // The ordinary filter's two slopes reach the middle of this band.
            assert!((depth_db - wanted_db).abs() < 0.7, "{phase}: {hz} Hz is {depth_db} dB down");
        }
        for band in [
            THREE,
            "band_high=90 depth_above=70 lookahead=5",
            "band_low=900 band_high=1100 depth_below=100",
        ] {
            let changes = format!("{band} {phase}");
            for hz in [40.0, 90.0, 160.0, 240.0, 860.0, 1000.0, 1700.0, 2600.0, 9000.0] {
                let drawn_db = settings(&changes).band_gain_db(-18.0, hz as f32, RATE as f32);
                let gap_db = depth_db(&changes, RATE, hz) + drawn_db;
                assert!(gap_db.abs() < 0.15, "{changes}: {hz} Hz is {gap_db} dB off");
            }
        }
    }
}

#[test]
fn linear_phase_is_steep_turns_no_phase_and_adds_no_tones_at_any_rate() {
    for rate in [8_000.0, 44_100.0, 192_000.0] {
        for hz in [40.0, 80.0, 120.0, 150.0, 190.0, 300.0, 1400.0, 3000.0] {
            let [along, across, rest] = response("band_high=150 linear_phase=on", rate, hz);
            assert!(across.abs() < 1e-4 && rest < 3e-5, "{hz} Hz at {rate}: {across}, {rest}");
            let depth_db = -gain_to_db(along as f32);
            assert!(hz > 80.0 || (depth_db - 18.0).abs() < 0.15, "{hz} Hz at {rate}: {depth_db}");
            assert!(hz < 300.0 || depth_db.abs() < 0.01, "{hz} Hz at {rate}: {depth_db}");
        }
    }
}

#[test]
fn a_narrow_band_in_linear_phase_still_reaches_its_depth() {
    assert!(depth_db("band_low=900 band_high=1100 linear_phase=on", RATE, 1000.0) > 17.0);
}

#[test]
fn with_no_lookahead_linear_phase_is_the_ordinary_filter() {
    let [on, off] = ["on", "off"]
        .map(|phase| response(&format!("{THREE} lookahead=0 linear_phase={phase}"), RATE, 150.0));
    assert_eq!(on, off);
}

#[test]
fn at_unity_no_bit_changes() {
    let main = medley(3, RATE);
    for phase in ["on", "off"] {
        let mut engine =
            Engine::new(RATE as f32, &settings(&format!("{THREE} linear_phase={phase}"))).unwrap();
        assert!(engine.render(&[&main], &[])[0] == main);
    }
}

#[test]
fn outside_length_plays_the_curve_more_quickly_there() {
    // A steady main is all below the band.
    let played = |changes: &str| {
        let settings = settings(&format!("trigger=note {changes}"));
        gains(&settings, 48_000, &[(9_600, Cue::Note(36))])
    };
    let outside =
        played("time=400 band_low=5000 depth_below=100 outside_length=25 linear_phase=on");
    let gaps = outside.iter().zip(played("time=100")).map(|(one, other)| (one - other).abs());
    assert!(gaps.skip(1_000).take(40_000).fold(0.0, f32::max) < 1e-4);
}

#[test]
fn unmask_spares_the_lows_by_half() {
    let chord = sampled(RATE, 1.0, |time| 0.3 * sine(100.0, time) + 0.3 * sine(3000.0, time));
    let depths_db = |changes: &str| {
        let mut engine =
            Engine::new(RATE as f32, &settings(&format!("unmask=on auto=on focus=0 {changes}")))
                .unwrap();
        let output = engine.render(&[&chord], &[&chord]).remove(0);
        [100.0, 3000.0].map(|hz| {
            let [along, across, _] = parts(&output, RATE, hz);
            -gain_to_db((along.hypot(across) / 0.3) as f32)
        })
    };
    let [whole, half, none] = ["", "band_low=700 depth_below=50", "band_low=700"].map(depths_db);
    assert!(
        whole[0] > 6.0 && none[0] < 0.3 && (half[0] / whole[0] - 0.5).abs() < 0.05,
        "{whole:?} {half:?}"
    );
    assert!((half[1] - whole[1]).abs() < 0.3);
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn no_change_of_the_regions_allocates_or_depends_on_the_blocks(seed: u64, block in 1..700usize) {
        let mut random = fastrand::Rng::with_seed(seed);
        let rate = [1_000.0, 22_050.0, 48_000.0, 96_000.0][random.usize(..4)];
        let lookahead = Lookahead::ALL[random.usize(..5)];
        let edits: [Settings; 12] = std::array::from_fn(|_| {
            let mut settings = Settings::default();
            (settings.lookahead, settings.linear_phase) = (lookahead, random.u8(..4) > 0);
            settings.channels = Channels::ALL[random.usize(..3)];
            settings.link_percent = [0.0, 50.0, 100.0][random.usize(..3)];
            settings.switch_to([Effect::Duck, Effect::Duck, Effect::Shape, Effect::Follow][random.usize(..4)]);
            settings.band_low_hz = 10.0 * 1000f32.powf(random.f32());
            settings.band_high_hz = 40.0 * 1000f32.powf(random.f32());
            [settings.depth_below_percent, settings.depth_above_percent] = [(); 2].map(|()| 200.0 * random.f32() - 100.0);
            settings
        });
        let [left, right, key] = [1, 2, 3].map(|more| medley(seed.wrapping_add(more), rate));
        let (span, cues) = (rate as usize / 24, [(0, Cue::Transport(Transport::new(true, Some(400.0), Some(0.0), None, None)))]);
        let run = |block: usize| {
            let (mut left, mut right) = (left.clone(), right.clone());
            let mut engine = Engine::new(rate as f32, &edits[0]).unwrap().clone();
            let allocations = ALLOCATIONS.get();
            for (index, settings) in edits.iter().enumerate() {
                engine.set(settings);
                for start in (index * span..(index + 1) * span).step_by(block) {
                    let frames = start..(start + block).min((index + 1) * span);
                    let main = &mut [&mut left[frames.clone()], &mut right[frames.clone()]];
                    engine.process_cued(main, &[&key[frames]], &cues, &mut ());
                }
            }
            assert_eq!(ALLOCATIONS.get(), allocations);
            [left, right]
        };
        let output = run(block);
        prop_assert!(output.iter().flatten().all(|sample| sample.is_finite()));
        prop_assert!(output == run(span));
    }
}

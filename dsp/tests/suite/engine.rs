//! The engine and its settings. What each mode and route does is tested through the built plugin.

use proptest::prelude::*;
use trundle_dsp::{Engine, Id, KeyInput, KeySource, Layout, Observer, Settings};

use super::promises::ALLOCATIONS;
use super::{RATE, cases, medley};

fn any_settings() -> impl Strategy<Value = Settings> {
    proptest::collection::vec(proptest::option::of(0f32..1.0), Id::ALL.len()).prop_map(|shares| {
        let mut settings = Settings::default();
        for (&id, share) in Id::ALL.iter().zip(shares) {
            let (min, max) = id.parameter().range();
            settings.set(id, share.map_or(id.default_value(), |share| min + share * (max - min)));
        }
        settings
    })
}

struct Scope(bool);

impl Observer for Scope {
    fn wants_scope(&self) -> bool {
        self.0
    }
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn neither_blocks_nor_a_scope_change_the_sound(seed: u64, before in any_settings(), after in any_settings(), block in 1..700usize) {
        let [left, right, key] = [0, 1, 2].map(|offset| medley(seed ^ offset, RATE)[..24_000].to_vec());
        let run = |block: usize, watched_every: usize| {
            let (mut engine, mut left, mut right) = (Engine::new(RATE as f32, &before).unwrap(), left.clone(), right.clone());
            let allocations = ALLOCATIONS.get();
            for (half, settings) in [(0..10_001, before), (10_001..24_000, after)] {
                engine.set(&settings);
                let blocks = left[half.clone()].chunks_mut(block).zip(right[half.clone()].chunks_mut(block)).zip(key[half].chunks(block));
                for (((left, right), key), count) in blocks.zip(1..) {
                    engine.process_with(&mut [left, right], &[key], &mut Scope(count % watched_every == 0));
                }
            }
            assert_eq!(ALLOCATIONS.get(), allocations);
            (left, right)
        };
        prop_assert!(run(block, 2) == run(24_000, usize::MAX));
    }

    #[test]
    fn the_text_of_any_value_reads_back_to_the_same_text(settings in any_settings()) {
        for &id in Id::ALL {
            let text = id.parameter().format(settings.get(id));
            prop_assert_eq!(id.parameter().format(id.parameter().parse(&text).unwrap()), text);
        }
    }
}

#[test]
fn the_keys_input_and_source_can_change_together_in_blocks_of_any_length() {
    let [left, right, key] = [0, 1, 2].map(|seed| medley(seed, RATE)[..24_000].to_vec());
    let riding = [(Id::Mode, 1.0), (Id::Loudness, 1.0), (Id::KeyInput, 1.0), (Id::KeySource, 3.0)];
    let run = |block: usize| {
        let (mut left, mut right) = (left.clone(), right.clone());
        let mut engine = Engine::new(RATE as f32, &Settings::default()).unwrap();
        engine.process(&mut [&mut [0.5]], &[&[0.5]]);
        engine.set(&Settings::default().with(&riding));
        let main = left.chunks_mut(block).zip(right.chunks_mut(block));
        for ((left, right), key) in main.zip(key.chunks(block)) {
            engine.process(&mut [left, right], &[key]);
        }
        left
    };
    assert!(run(1) == run(4_096));
}

/// Runs each stretch of sound on six channels, under its settings, with the first two as the key.
fn in_surround(stretches: &[(Settings, Vec<f32>)], block: usize) -> Vec<Vec<f32>> {
    let mut engine = Engine::with_layout(RATE as f32, Layout::new(6, 2), &stretches[0].0).unwrap();
    let mut output = Vec::new();
    for (settings, sound) in stretches {
        engine.set(settings);
        let mut main: Vec<Vec<f32>> = (1..=6)
            .map(|channel| sound.iter().map(|sample| sample / channel as f32).collect())
            .collect();
        for start in (0..sound.len()).step_by(block) {
            let frames = start..sound.len().min(start + block);
            let mut main: Vec<_> =
                main.iter_mut().map(|channel| &mut channel[frames.clone()]).collect();
            engine.process(&mut main, &[&sound[frames.clone()], &sound[frames]]);
        }
        output.extend(main);
    }
    output
}

fn swelling_tone() -> Vec<f32> {
    (0..5000).map(|frame| (0.2 + frame as f32 * 1e-4) * (1.0 + frame as f32 * 0.05).sin()).collect()
}

#[test]
fn a_surround_key_narrows_on_the_same_sample_in_any_blocks() {
    let mut wide = Settings::default();
    (wide.key_input, wide.link_percent) = (KeyInput::Main, 30.0);
    let (mut left, mut sidechain) = (wide, wide);
    (left.key_source, sidechain.key_input) = (KeySource::Left, KeyInput::Sidechain);
    for narrow in [left, sidechain] {
        let stretches = [(wide, swelling_tone()), (narrow, swelling_tone())];
        assert!(in_surround(&stretches, 5) == in_surround(&stretches, 256), "{narrow:?}");
    }
}

#[test]
fn a_pause_ends_on_the_same_sample_in_any_blocks() {
    // A pause takes a second of silence. These end around the time when it has become one.
    for silent in (RATE as usize - 100..RATE as usize + 400).step_by(37) {
        let sound = [swelling_tone(), vec![0.0; silent], swelling_tone()].concat();
        let stretches = [(Settings::default(), sound)];
        assert!(in_surround(&stretches, 7) == in_surround(&stretches, 256), "{silent}");
    }
}

#[test]
fn unmask_sleeps_and_wakes_and_auto_finds_its_peaks_alike_in_any_blocks() {
    let main = medley(1, RATE).repeat(6);
    let key = [swelling_tone(), vec![0.0; 60_013], medley(2, RATE).repeat(3)].concat();
    for settings in [Settings::unmasking(), Settings::default()] {
        let run = |block: usize| {
            let mut engine = Engine::new(RATE as f32, &settings.with(&[(Id::Auto, 1.0)])).unwrap();
            let mut main = main.clone();
            for (main, key) in main.chunks_mut(block).zip(key.chunks(block)) {
                engine.process(&mut [main], &[key]);
            }
            main[..key.len()].to_vec()
        };
        assert!(run(7) == run(1000));
    }
}

#[test]
fn wild_fields_are_taken_as_the_nearest_in_range() {
    let run = |settings: &Settings| {
        let (key, mut main) = (medley(1, RATE), vec![0.5; 24_000]);
        Engine::new(RATE as f32, settings).unwrap().process(&mut [&mut main], &[&key[..5000]]);
        main
    };
    type Field = fn(&mut Settings) -> &mut f32;
    let cases: [(Field, f32, f32); 6] = [
        (|settings| &mut settings.ratio, -3.0, 1.0),
        (|settings| &mut settings.hold_ms, 1e9, 1000.0),
        (|settings| &mut settings.attack_ms, -1.0, 0.0),
        (|settings| &mut settings.threshold_db, f32::NEG_INFINITY, -72.0),
        (|settings| &mut settings.output_gain_db, 1e30, 24.0),
        (|settings| &mut settings.knee_db, f32::NAN, 6.0),
    ];
    for (field, wild, tame) in cases {
        let [wild_output, tame_output] = [wild, tame].map(|value| {
            let mut settings = Settings { threshold_db: -50.0, ..Settings::default() };
            *field(&mut settings) = value;
            run(&settings)
        });
        assert!(wild_output == tame_output, "{wild}");
        assert!(tame_output[960..].iter().any(|&sample| sample != 0.5) || tame == 1.0);
    }
}

#[test]
fn text_that_is_out_of_range_or_ambiguous_is_refused() {
    for (id, text) in [
        (Id::Threshold, "6"),
        (Id::Release, "1,500"),
        (Id::Ratio, "nan"),
        (Id::Lookahead, "15"),
        (Id::MidiChannel, "2.5"),
        (Id::Hold, "3 dB"),
    ] {
        assert!(id.parameter().parse(text).is_err(), "{text}");
    }
}

//! Settings sound as they did in earlier releases. A fixture has some frames of what that release made of
//! each, from the two channels in turn.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use trundle_dsp::db_to_gain;
use trundle_files::Block;
use trundle_tests::built::{source, target};
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::{kicks, talk};
use trundle_tests::host::TestSong;
use trundle_tests::signal::*;

/// The fixtures have five decimals.
const MOST_GAP: f32 = 2e-5;

/// Holds every `stride`th frame of what `render` gives to the fixture. If they differ, that is left in
/// `target` in the fixture's form, which with `TRUNDLE_BUNDLES` is how one is made from a release.
fn compare(fixture: &str, stride: usize, render: impl Fn(&str) -> Block) {
    let text = std::fs::read_to_string(source("tests/fixtures").join(fixture)).unwrap();
    let sounds: BTreeMap<String, Vec<f32>> = serde_json::from_str(&text).unwrap();
    let (mut faults, mut lines) = (Vec::new(), Vec::new());
    for (changes, wanted) in sounds {
        let output = render(&changes);
        let frames = (0..output[0].len()).step_by(stride).enumerate();
        let given: Vec<f32> = frames.map(|(index, frame)| output[index % 2][frame]).collect();
        let is_off = |index: &usize| {
            wanted.get(*index).is_none_or(|wanted| (wanted - given[*index]).abs() >= MOST_GAP)
        };
        faults.extend(
            (0..given.len())
                .find(is_off)
                .map(|index| format!("{changes}: frame {}", index * stride)),
        );
        lines.push(format!("  {changes:?}: {given:.5?}"));
    }
    if !faults.is_empty() {
        std::fs::write(target().join(fixture), format!("{{\n{}\n}}\n", lines.join(",\n"))).unwrap();
        panic!("{faults:#?}");
    }
}

fn tone(hz: f64, time: f64) -> f64 {
    (TAU * hz * time).sin()
}

fn chords(frames: usize) -> Block {
    vec![
        sampled(frames, |time| 0.3 * tone(55.0, time) + 0.1 * tone(880.0, time)),
        sampled(frames, |time| 0.2 * tone(82.0, time) * (1.0 + 0.5 * tone(3.0, time))),
    ]
}

#[test]
fn settings_of_version_2_sound_as_that_version_did() {
    let hits = |level: f64, decay: f64, hz: f64| {
        sampled(RATE, |time| level * (-decay * (time % 0.3)).exp() * tone(hz, time % 0.3))
    };
    let (main, key) = (chords(RATE), vec![hits(0.8, 18.0, 60.0), hits(0.3, 30.0, 900.0)]);
    compare("sound-2.json", 601, |changes| Plugin::render(&main, &key, &settings(changes)));
}

fn scaled(samples: &[f32], db: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * db_to_gain(db)).collect()
}

/// All that Auto has a rule for: a room, a talker with a knock, a quieter one, a pad, a rest, and kicks.
fn eventful_key() -> Vec<f32> {
    let (talker, kick) = (talk::talker(1, 130.0), kicks::keys().remove(1));
    let mut speech = [
        vec![0.0; RATE],
        scaled(&talker[..4 * RATE], -12.0),
        scaled(&talker[4 * RATE..9 * RATE], -26.0),
    ]
    .concat();
    for (sample, knock) in speech[3 * RATE..].iter_mut().zip(&kick[kicks::BEAT..][..RATE / 10]) {
        *sample += knock;
    }
    let room =
        speech.iter().zip(noise(speech.len(), 1)).map(|(speech, hiss)| speech + 0.006 * hiss);
    let pads = [sine(2 * RATE, 110.0, 0.01), sine(2 * RATE, 220.0, 0.05), vec![0.0; 3 * RATE / 2]];
    [room.collect(), pads.concat(), scaled(&kick, -9.0), kick].concat()
}

#[test]
fn auto_shape_and_the_slowed_envelope_sound_as_in_version_4_and_loudness_as_in_version_5() {
    let left = eventful_key();
    let key = vec![left.clone(), scaled(&left, -7.0)];
    let talkers = [talk::talker(2, 110.0), scaled(&talk::talker(3, 190.0), -14.0)].concat();
    let speech = talk::in_room(&[&talkers[..left.len()]]);
    let (speech, chords) = (vec![scaled(&speech, -4.0), speech], chords(left.len()));
    let render = |changes: &str| {
        let settings = settings(changes);
        let main = if settings.is_measured() { &speech } else { &chords };
        let mut plugin = Plugin::new(2, &settings);
        plugin.activate(RATE as f64).play_keyed([main, &key], 512, &TestSong::cues(), &[])
    };
    compare("sound-4.json", 4003, render);
    compare("sound-5.json", 4003, render);
}

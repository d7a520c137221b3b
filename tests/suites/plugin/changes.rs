//! Every parameter in every mode, swept slowly and stepped at once.

use std::f64::consts::TAU;

use trundle_dsp::{Group, Id, Kind, Settings, Unit, gain_to_db, peak};
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks;
use trundle_tests::signal::*;

const MODES: [&str; 6] = [
    "threshold=-30",
    "auto=on",
    "unmask=on threshold=-30",
    "unmask=on auto=on",
    "mode=follow",
    "mode=flatten floor=-60",
];

/// The parameters that change the sound of each mode. The lookahead restarts the plugin.
fn cases(modes: &[&str]) -> impl Iterator<Item = (Settings, Id)> {
    let is_heard = |&(start, id): &(Settings, Id)| {
        (start.uses(id) || id == Id::Mode)
            && !matches!(id.group(), Group::Midi | Group::Envelope)
            && id != Id::Lookahead
    };
    let starts = modes.iter().copied().map(settings);
    starts.flat_map(|start| Id::ALL.iter().map(move |&id| (start, id))).filter(is_heard)
}

/// Chords that pulse four times a second, and differ between the channels.
fn pulsing(frames: usize) -> (Block, Block) {
    let chord = |level: f64, decay: f64, detune: f64| {
        sampled(frames, |time| {
            let notes =
                [60.0, 180.0, 520.0, 1500.0, 4400.0].map(|hz| (TAU * (hz + detune) * time).sin());
            level * (-decay * (time % 0.25)).exp() * notes.iter().sum::<f64>() / 5.0
        })
    };
    (
        vec![chord(0.4, 24.0, 4.0), chord(0.1, 4.0, 8.0)],
        vec![chord(0.5, 30.0, 0.0), chord(0.04, 12.0, 0.0)],
    )
}

/// The part of its range over which a parameter changes that sound steadily.
fn swept_range(id: Id) -> [f32; 2] {
    match (id, id.parameter().kind) {
        (Id::Threshold, _) => [-40.0, -8.0],
        (Id::Range | Id::MaxBoost, _) => [0.0, 12.0],
        (Id::Ratio, _) => [1.0, 3.0],
        (Id::Speed, _) => [20.0, 200.0],
        (Id::Floor, _) => [-60.0, -10.0],
        (Id::Tail, _) => [6.0, 30.0],
        (Id::KeyGain, _) => [-24.0, 0.0],
        (_, Kind::Number { unit: Unit::Ms, .. }) => [1.0, 150.0],
        (_, Kind::Number { unit: Unit::Hz(_), .. }) => [50.0, 3000.0],
        _ => id.parameter().range().into(),
    }
}

fn distance(a: &Block, b: &Block) -> f32 {
    let pairs = a.iter().flatten().zip(b.iter().flatten());
    (pairs.map(|(a, b)| (a - b).powi(2)).sum::<f32>() / a[0].len() as f32).sqrt()
}

#[test]
fn a_slow_sweep_of_any_parameter_tracks_what_fixed_values_give() {
    const STEP: usize = RATE / 100;
    let frames = 5 * RATE;
    let (main, key) = pulsing(frames);
    let pulse = 4 * RATE + 960..4 * RATE + 960 + RATE / 4;
    let mut faults = Vec::new();
    for (start, id) in
        cases(&MODES).filter(|(_, id)| matches!(id.parameter().kind, Kind::Number { .. }))
    {
        // Auto makes up for whatever changes the key's level, which is its purpose.
        if start.auto && id.group() == Group::Key {
            continue;
        }
        let [from, to] = swept_range(id);
        let value = |frame: usize| from + (to - from) * frame as f32 / frames as f32;
        let run = |first: f32, is_swept: bool| {
            let mut plugin = Plugin::new(2, &start.with(&[(id, first)]));
            let times = (STEP..frames).step_by(STEP).filter(|_| is_swept);
            let events: Vec<_> = times
                .map(|frame| plugin.event(frame, id, &id.parameter().format(value(frame))))
                .collect();
            cut(&plugin.activate(RATE as f64).run(&main, &key, 512, &events), pulse.clone())
        };
        let fixed = run(value(pulse.start + RATE / 16), false);
        let way = distance(&run(from, false), &fixed);
        let left = distance(&run(from, true), &fixed);
        // A frozen control leaves all of the way. The riders of Follow and Unmask remember some
        // seconds, and so leave up to three tenths.
        if way < 3e-4 || left > 0.35 * way {
            faults.push(format!(
                "{id:?} in {}, auto {}: {left} of {way}",
                start.mode_name(),
                start.auto
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_step_of_any_parameter_clicks_on_a_sub_bass() {
    let tone = |hz: f64, level: f64, phase: f64| {
        sampled(RATE, |time| level * (TAU * (hz * time + phase)).sin())
    };
    let main = vec![tone(46.25, 0.5, 0.0), tone(46.25, 0.3, 0.2)];
    let key = vec![tone(55.0, 0.5, 0.0), tone(52.0, 0.1, 0.0)];
    let mut faults = Vec::new();
    // Here the filters are in the path already, so their edges have to move.
    let filtered =
        ["threshold=-30 band_high=60 key_lowpass=60", "threshold=-30 band_low=30 key_highpass=30"];
    for (start, id) in
        cases(&MODES).chain(cases(&filtered)).chain(cases(&["trigger=hit time=2000"]))
    {
        let (min, max) = id.parameter().range();
        let values = match id.parameter().kind {
            Kind::Choice(choices) => (0..choices.len()).map(|index| index as f32).collect(),
            Kind::Number { unit: Unit::Hz(_), .. } => vec![min, 9000.0, max],
            _ => vec![min, max],
        };
        for value in values {
            let mut plugin = Plugin::new(2, &start);
            let [there, back] = [value, start.get(id)].map(|value| id.parameter().format(value));
            let events = [plugin.event(19_333, id, &there), plugin.event(31_111, id, &back)];
            let output = plugin.activate(RATE as f64).run(&main, &key, 512, &events);
            let heard = RATE / 3..RATE * 5 / 6;
            let highest = |block: &Block| {
                block.iter().map(|channel| peak(&channel[heard.clone()])).fold(0.0, f32::max)
            };
            let clicks: Block = output.iter().map(|channel| kicks::above_bass(channel)).collect();
            let click_db = gain_to_db(highest(&clicks) / highest(&output).max(0.5));
            // Follow passes on the key's envelope, and a change of the key is a true edge in that.
            // So is a curve that is played with Unmask's attack of 3 ms.
            let is_edge = start.uses(Id::Amount) && id.group() == Group::Key
                || start.unmask && id == Id::Trigger;
            // Bypass gives up to -40 dB. These four have the same straight fade of 20 ms, but to
            // another sound altogether or by over 30 dB, which makes its corners that much sharper.
            let is_far = [Id::Mode, Id::Trigger, Id::Listen, Id::Target].contains(&id);
            if click_db > (if is_far { -32.0 } else { -37.0 }) && !is_edge {
                faults.push(format!(
                    "{id:?} to {there} in {}, auto {}: {click_db}",
                    start.mode_name(),
                    start.auto
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

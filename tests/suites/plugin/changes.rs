//! Every parameter in every mode, swept slowly and stepped at once.

use std::f64::consts::TAU;

use trundle_dsp::{
    Cue, Effect, Group, Id, Kind, Listen, Settings, Transport, Trigger, Unit, gain_to_db, peak,
};
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks;
use trundle_tests::signal::*;

fn used(settings: &Settings) -> Vec<Id> {
    Id::ALL.iter().copied().filter(|&id| settings.uses(id)).collect()
}

/// All the values of a switch or a choice, and otherwise the ends of the range.
fn values(id: Id) -> Vec<f32> {
    let (min, max) = id.parameter().range();
    match id.parameter().kind {
        Kind::Choice(choices) => (0..choices.len()).map(|index| index as f32).collect(),
        Kind::Number { unit: Unit::Hz(_), .. } => vec![min, 9000.0, max],
        _ => vec![min, max],
    }
}

/// Each mode, and each way of setting its switches and choices that brings other parameters into use. With a band
/// there would be too many of those, so some stand for the rest.
fn starts() -> Vec<Settings> {
    let mode = |&effect: &Effect| {
        let mut start = settings("threshold=-30 floor=-60 length=1/8");
        start.switch_to(effect);
        start
    };
    let mut starts: Vec<Settings> = Effect::ALL.iter().map(mode).collect();
    let mut done = 0;
    while let Some(&start) = starts.get(done) {
        for (id, value) in used(&start)
            .into_iter()
            .filter(|id| !matches!(id.parameter().kind, Kind::Number { .. }))
            .flat_map(|id| values(id).into_iter().map(move |value| (id, value)))
        {
            let mut next = start;
            next.set(id, value);
            if next.effect() == start.effect()
                && starts.iter().all(|known| used(known) != used(&next))
            {
                starts.push(next);
            }
        }
        done += 1;
    }
    let modes =
        ["", "linear_phase=on", "unmask=on", "trigger=beat", "trigger=note linear_phase=on"];
    let band = "threshold=-30 length=1/8 band_low=50 band_high=1000 depth_below=50 depth_above=50";
    starts.extend(modes.map(|mode| settings(&format!("{band} {mode}"))));
    starts
}

/// The parameters that each of `starts` uses, and Mode, which leads out of any. The lookahead restarts the plugin.
fn cases(starts: Vec<Settings>) -> impl Iterator<Item = (Settings, Id)> {
    let all = starts.into_iter().flat_map(|start| Id::ALL.iter().map(move |&id| (start, id)));
    all.filter(|&(start, id)| (start.uses(id) || id == Id::Mode) && id != Id::Lookahead)
}

#[test]
fn the_cases_leave_out_no_parameter_but_the_lookahead() {
    let tried: Vec<Id> = cases(starts()).map(|case| case.1).collect();
    let left_out: Vec<&Id> = Id::ALL.iter().filter(|id| !tried.contains(id)).collect();
    assert_eq!(left_out, [&Id::Lookahead]);
}

fn name(start: &Settings) -> String {
    let is_switched = |id: &&Id| {
        !matches!(id.parameter().kind, Kind::Number { .. }) && start.get(**id) != id.default_value()
    };
    let switched = Id::ALL
        .iter()
        .filter(is_switched)
        .map(|&id| format!(" {id:?}={}", id.parameter().format(start.get(id))));
    start.mode_name().to_owned() + &switched.collect::<String>()
}

/// Plays under `start` and then its `changes`, in a song with a beat and a note every half second.
fn play(start: &Settings, id: Id, changes: &[(usize, f32)], [main, key]: [&Block; 2]) -> Block {
    let song = Cue::Transport(Transport::new(true, Some(120.0), Some(0.0), None, None));
    let note = |frame| [(frame, Cue::NoteOn(36, 0.6)), (frame + 18_000, Cue::NoteOff(36))];
    let notes = (0..main[0].len() as u64).step_by(RATE / 2).flat_map(note);
    let cues: Vec<(u64, Cue)> = [(0, song)].into_iter().chain(notes).collect();
    let mut plugin = Plugin::new(2, start);
    let events: Vec<_> = changes
        .iter()
        .map(|&(frame, value)| plugin.event(frame, id, &id.parameter().format(value)))
        .collect();
    plugin.activate(RATE as f64).play_keyed([main, key], 512, &cues, &events)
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
    let is_number = |id: Id| matches!(id.parameter().kind, Kind::Number { .. });
    for (mut start, id) in cases(starts()).filter(|case| is_number(case.1)) {
        // Auto and Hit make up for whatever changes the key's level, and Beat and Note have no key. Hit finds
        // every one of these pulses at any sensitivity, and they are all as loud.
        let ignores_level = start.auto || start.effect() == Effect::Shape;
        let is_alike = id == Id::Sensitivity || (id, start.trigger) == (Id::Velocity, Trigger::Hit);
        if (id.group() == Group::Key && ignores_level) || is_alike {
            continue;
        }
        if id.group() == Group::Envelope {
            start.listen = Listen::Envelope;
        }
        let [from, to] = swept_range(id);
        let value = |frame: usize| from + (to - from) * frame as f32 / frames as f32;
        let run = |first: f32, changes: &[(usize, f32)]| {
            let mut start = start;
            start.set(id, first);
            cut(&play(&start, id, changes, [&main, &key]), pulse.clone())
        };
        let sweep: Vec<_> =
            (STEP..frames).step_by(STEP).map(|frame| (frame, value(frame))).collect();
        let fixed = run(value(pulse.start + RATE / 16), &[]);
        let way = distance(&run(from, &[]), &fixed);
        let left = distance(&run(from, &sweep), &fixed);
        // The knee makes the least difference, at 4e-4. A frozen control leaves all of the way.
        if way < 3e-4 || left > most_left(&start, id) * way {
            faults.push(format!("{id:?} in {}: {:.2} of {way}", name(&start), left / way));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn most_left(start: &Settings, id: Id) -> f32 {
    match id {
        // The key's loudness is a mean over seconds.
        _ if start.rides_loudness() && id.group() == Group::Key => 0.75,
        // These have riders, which remember some seconds too.
        Id::Speed => 0.35,
        Id::Threshold | Id::Link if start.unmask => 0.35,
        _ => 0.2,
    }
}

#[test]
fn no_step_of_any_parameter_clicks_on_a_sub_bass() {
    let tone = |hz: f64, level: f64, phase: f64| {
        sampled(RATE, |time| level * (TAU * (hz * time + phase)).sin())
    };
    let main = vec![tone(46.25, 0.5, 0.0), tone(46.25, 0.3, 0.2)];
    let key = vec![tone(55.0, 0.5, 0.0), tone(52.0, 0.1, 0.0)];
    let mut faults = Vec::new();
    // In two the filters are in the path already, so their edges have to move. In the third a hit lasts.
    let more = [
        "threshold=-30 band_high=60 key_lowpass=60",
        "threshold=-30 band_low=30 key_highpass=30",
        "trigger=hit time=2000",
    ];
    for (start, id) in cases([starts(), more.map(settings).into()].concat()) {
        for value in values(id).into_iter().filter(|&value| value != start.get(id)) {
            let output =
                play(&start, id, &[(19_333, value), (31_111, start.get(id))], [&main, &key]);
            let heard = RATE / 3..RATE * 5 / 6;
            let highest = |block: &Block| {
                block.iter().map(|channel| peak(&channel[heard.clone()])).fold(0.0, f32::max)
            };
            let clicks: Block = output.iter().map(|channel| kicks::above_bass(channel)).collect();
            let click_db = gain_to_db(highest(&clicks) / highest(&output).max(0.5));
            if click_db > most_click_db(&start, id) {
                let value = id.parameter().format(value);
                faults.push(format!("{id:?} to {value} in {}: {click_db:.1}", name(&start)));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn most_click_db(start: &Settings, id: Id) -> f32 {
    let is_plain = |id: Id| start.get(id) == id.default_value();
    match id {
        Id::Ceiling => -50.0,
        // Follow passes on the key's envelope, and a change of the key is a true edge in that.
        _ if id.group() == Group::Key && start.uses(Id::Speed) => -20.0,
        // So is a curve with no attack, and 24 dB more, which reaches the ceiling within a millisecond.
        Id::Attack if start.effect() == Effect::Shape => -10.0,
        Id::OutputGain if start.uses(Id::Ceiling) => -18.0,
        // Shape starts with the attack of 3 ms that Unmask had.
        Id::Trigger if start.unmask => -30.0,
        // A straight fade of 20 ms, but to another sound altogether or by over 30 dB.
        Id::Listen | Id::Target => -32.0,
        // Loudness leaves the ceiling at the steepest point of such a fade.
        Id::Mode | Id::Trigger if start.rides_loudness() && start.limit => -32.0,
        // A band turns the phase, and the ceiling lowers the level that the click is measured against. Either
        // makes the same fade up to 3 dB larger.
        _ if !(is_plain(Id::BandLow) && is_plain(Id::BandHigh) && is_plain(Id::Limit)) => -37.0,
        _ => -40.0,
    }
}

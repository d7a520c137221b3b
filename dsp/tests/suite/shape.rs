//! Shape: its grid, its notes, its curve, and that nothing makes it click.

use std::f64::consts::TAU;

use proptest::prelude::*;
use trundle_dsp::*;

use super::cases;
use super::promises::ALLOCATIONS;

pub const RATE: usize = 48_000;

pub fn settings(changes: &str) -> Settings {
    let read = |change: &str| {
        let (id, value) = change.split_once('=').unwrap();
        let id = Id::find(id).unwrap();
        (id, id.parameter().parse(value).unwrap())
    };
    Settings::default().with(&changes.split_whitespace().map(read).collect::<Vec<_>>())
}

fn playing(tempo: f64, position: f64, metre: (i32, i32)) -> Cue {
    Cue::Transport(Transport::new(true, Some(tempo), Some(position), None, Some(metre)))
}

pub fn gains(settings: &Settings, frames: usize, cues: &[(u64, Cue)]) -> Vec<f32> {
    let mut engine = Engine::new(RATE as f32, settings).unwrap();
    engine.render_cued(&[&vec![1.0; frames]], &[], cues).remove(0)
}

/// Where each duck is half way down, to a fraction of a sample, and then half of the default attack on.
fn ducks(gains: &[f32]) -> Vec<f64> {
    let half = 0.5 * (1.0 + db_to_gain(-24.0));
    let falls = gains.array_windows().zip(0u32..).filter(|([a, b], _)| *a >= half && *b < half);
    falls
        .map(|([a, b], frame)| f64::from(frame) + f64::from((a - half) / (a - b)) + 480.0)
        .collect()
}

#[track_caller]
pub fn assert_at(found: &[f64], wanted: impl IntoIterator<Item = f64>, slack: f64) {
    let wanted: Vec<f64> = wanted.into_iter().collect();
    let are_near = found.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).abs() <= slack);
    assert!(found.len() == wanted.len() && are_near, "{found:?} should be {wanted:?}");
}

/// With lookahead the attack is a cell shorter, and its middle half a cell later.
const HALF_CELL: f64 = 13.0;

#[test]
fn the_beat_is_met_on_its_sample_with_any_lookahead_and_offset() {
    for (changes, shift) in [
        ("lookahead=0", 0.0),
        ("lookahead=40 offset=-30", -1440.0),
        ("lookahead=5 offset=7", 336.0),
    ] {
        let gains = gains(
            &settings(&format!("trigger=beat {changes}")),
            3 * RATE,
            &[(0, playing(127.0, 0.5, (4, 4)))],
        );
        let beats = (0..6).map(|beat| (f64::from(beat) + 0.5) * 60.0 / 127.0 * RATE as f64 + shift);
        assert_at(&ducks(&gains), beats, 1.0);
    }
}

#[test]
fn note_values_count_from_each_bar_line_and_bars_from_the_first() {
    let frames =
        |quarters: &[f64]| quarters.iter().map(|quarters| quarters * 12_000.0).collect::<Vec<_>>();
    for (length, metre, quarters) in [
        ("1/4", (7, 8), &[1.0, 2.0, 3.0, 4.0, 4.5, 5.5, 6.5, 7.5, 8.0, 9.0][..]),
        ("1/4.", (4, 4), &[1.0, 2.5, 4.0, 5.0, 6.5, 8.0, 9.0]),
        ("1/2t", (4, 4), &[1.0, 7.0 / 3.0, 11.0 / 3.0, 5.0, 19.0 / 3.0, 23.0 / 3.0, 9.0]),
        ("2bars", (3, 4), &[1.0, 7.0]),
    ] {
        // From a quarter note of pre-roll, in which the odd metre has its last, short step.
        let settings = settings(&format!("trigger=beat length={length} time=50 lookahead=0"));
        let found = ducks(&gains(&settings, 114_000, &[(0, playing(240.0, -1.0, metre))]));
        let found: Vec<f64> = found.into_iter().filter(|&frame| frame > 11_000.0).collect();
        assert_at(&found, frames(quarters), 1.0);
    }
}

#[test]
fn a_tempo_ramp_and_a_loop_keep_the_beat() {
    for lookahead in [0, 20, 40] {
        let (mut cues, mut beats, mut position) = (Vec::new(), Vec::new(), 0.25);
        for frame in (0..5 * RATE as u64).step_by(32) {
            let tempo = 90.0 + frame as f64 / 3000.0;
            cues.push((frame, playing(tempo, position % 3.0, (4, 4))));
            let next: f64 = position + 32.0 * tempo / 60.0 / RATE as f64;
            if next.floor() > position.floor() {
                beats.push(frame as f64 + 32.0 * (next.floor() - position) / (next - position));
            }
            position = next;
        }
        let gains =
            gains(&settings(&format!("trigger=beat lookahead={lookahead}")), 5 * RATE, &cues);
        // The tempo moves by a three-hundredth during the 20 ms that are foreseen.
        assert_at(&ducks(&gains), beats, 3.0 + if lookahead == 20 { HALF_CELL } else { 0.0 });
    }
}

#[test]
fn it_is_the_same_wherever_playback_starts_and_stopped_it_does_nothing() {
    for (changes, (_, curve)) in
        ["lookahead=0", "", "lookahead=40", "attack=90"].iter().cycle().zip(ShapeCurve::factory())
    {
        let mut settings = settings(&format!("trigger=beat {changes}"));
        settings.curve = curve;
        let whole = gains(&settings, 2 * RATE, &[(0, playing(120.0, 0.0, (4, 4)))]);
        for start in [23_711, 24_000, 31_013] {
            // A host that has been running, stopped and silent, for some time.
            let (wait, mut engine) = (5_003, Engine::new(RATE as f32, &settings).unwrap());
            let main = [vec![0.0; wait], vec![1.0; RATE]].concat();
            let cues = [(wait as u64, playing(120.0, start as f64 / 24_000.0, (4, 4)))];
            let late = engine.render_cued(&[&main], &[], &cues).remove(0);
            let gap = late[wait..]
                .iter()
                .zip(&whole[start..])
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f32::max);
            // The cells fall elsewhere, and a long attack's straight part turns on whole cells.
            assert!(
                gap < if changes.contains("attack") { 0.02 } else { 0.003 },
                "{changes} {curve} {start}: {gap}"
            );
        }
        let stopped = Transport::new(false, Some(120.0), Some(0.0), None, None);
        let gains = gains(
            &settings,
            RATE,
            &[(0, playing(120.0, 0.0, (4, 4))), (1000, Cue::Transport(stopped))],
        );
        assert!(gains[500] < 1.0 || curve.depth_at(0.0) == 0.0);
        assert!(gains[RATE / 4..].iter().all(|&gain| gain == 1.0));
    }
}

#[test]
fn each_note_is_met_on_its_sample_or_as_late_as_the_attack_outlasts_the_lookahead() {
    let frames = [10_001, 30_010, 50_023];
    let notes: Vec<_> = frames
        .into_iter()
        .flat_map(|frame| [36, 40].map(|note| (frame, Cue::Note(note))))
        .collect();
    for (changes, late) in [
        ("lookahead=40", 0.0),
        ("", 12.0),
        ("lookahead=0", 984.0),
        ("note=40 lookahead=40 offset=-10", -480.0),
    ] {
        let gains =
            gains(&settings(&format!("trigger=note length=1/8 {changes}")), 2 * RATE, &notes);
        assert_at(&ducks(&gains), frames.map(|frame| frame as f64 + late), 1.0);
        assert!((gain_to_db(gains.into_iter().fold(1.0, f32::min)) + 24.0).abs() < 0.01);
    }
    assert!(
        gains(&settings("trigger=note note=37"), 2 * RATE, &notes).iter().all(|&gain| gain == 1.0)
    );
}

#[test]
fn curves_that_overlap_give_the_lower_gain() {
    let mut settings = settings("trigger=note time=400");
    settings.curve = "0 30, 50 30, 60 100, 100 0".parse().unwrap();
    let [first, second] = [2_000, 14_000].map(|frame| (frame, Cue::Note(36)));
    let [alone, other, both] =
        [&[first][..], &[second], &[first, second]].map(|notes| gains(&settings, RATE, notes));
    // The rounding comes after the choice, and so fills the corners where they cross.
    assert!((0..RATE).all(|frame| (both[frame] - alone[frame].min(other[frame])).abs() < 0.02));
}

#[test]
fn the_curve_goes_out_as_a_control_signal_whatever_the_range() {
    let song = [(0, playing(60.0, 0.0, (4, 4)))];
    let mut settings = settings("trigger=beat listen=envelope range=0");
    settings.curve = "0 100, 20 100, 80 0".parse().unwrap();
    let signal = gains(&settings, RATE, &song);
    // A recovery is half an attack late.
    for (time, depth) in [(0.1, 1.0), (0.51, 0.5), (0.9, 0.0)] {
        assert!((signal[(time * RATE as f64) as usize] - depth).abs() < 0.002, "{time}");
    }
}

/// A falling sine that dies away by `decay` nepers a second.
pub fn kick(frames: usize, level: f64, decay: f64) -> impl Iterator<Item = f32> {
    (0..frames).map(move |frame| {
        let time = frame as f64 / RATE as f64;
        let cycles = 52.0 * time + 2.5 * (1.0 - (-time / 0.015).exp());
        (level * (-decay * time).exp() * (TAU * cycles).sin()) as f32
    })
}

pub fn add(key: &mut [f32], start: usize, sound: impl Iterator<Item = f32>) {
    key[start..].iter_mut().zip(sound).for_each(|(key, sample)| *key += sample);
}

#[test]
fn a_faulty_curve_is_refused_by_its_point() {
    for (text, fault) in [
        ("0 100, 50, 90 0", "point 2 of the curve, `50`"),
        ("0 100, 60 50, 40 0", "point 3 of the curve, `40 0`: it comes before"),
        ("0 100, 50 120", "its depth must be"),
        ("0 100 nan, 50 0", "point 1"),
        ("0 100", "from 2 to 32"),
        (&["0 0"; 33].join(","), "not 33"),
        ("pomp", "one of pump"),
    ] {
        let error = text.parse::<ShapeCurve>().unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
    assert_eq!(
        "0% 100%;\n12,5 40 \u{2212}20;".parse::<ShapeCurve>().unwrap().to_string(),
        "0 100, 12.5 40 -20"
    );
}

/// Mostly of extremes and of steps, which are the worst.
fn any_curve(random: &mut fastrand::Rng) -> ShapeCurve {
    let mut times: Vec<f32> = (0..random.usize(1..=16)).map(|_| random.f32()).collect();
    times.extend(times.clone().iter().map(|&time| if random.bool() { time } else { random.f32() }));
    times.sort_by(f32::total_cmp);
    let points = times.into_iter().map(|time| {
        let mut point = CurvePoint::new(time, [0.0, 1.0, random.f32()][random.usize(..3)]);
        point.bend = [-1.0, 1.0, 2.0 * random.f32() - 1.0][random.usize(..3)];
        point
    });
    ShapeCurve::new(&points.collect::<Vec<_>>()).unwrap()
}

/// The highest of what is over 250 Hz, by a fourth-order Butterworth filter run twice.
fn click_db(samples: &[f32]) -> f32 {
    let tangent = (0.5 * TAU * 250.0 / RATE as f64).tan();
    let mut samples: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
    for damping in [1.847_759, 0.765_367, 1.847_759, 0.765_367] {
        let (mut band, mut low) = (0.0, 0.0);
        for sample in &mut samples {
            *sample = (*sample - (damping + tangent) * band - low)
                / (1.0 + tangent * (damping + tangent));
            low += 2.0 * tangent * (band + tangent * *sample);
            band += 2.0 * tangent * *sample;
        }
    }
    gain_to_db(samples[RATE / 5..].iter().fold(0.0, |most, sample| sample.abs().max(most)) as f32)
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn no_curve_trigger_pattern_edit_or_jump_clicks_or_depends_on_the_blocks(seed: u64, block in 1..700usize) {
        let mut random = fastrand::Rng::with_seed(seed);
        let lookahead = Lookahead::ALL[random.usize(..5)];
        // The tests of each parameter's steps have those of the filters.
        let (band_low_hz, is_linear) = ([20.0, 20.0, 60.0, 2000.0][random.usize(..4)], random.bool());
        let edits: [Settings; 3] = std::array::from_fn(|_| {
            let mut settings = Settings::default();
            (settings.curve, settings.lookahead) = (any_curve(&mut random), lookahead);
            settings.trigger = Trigger::ALL[random.usize(1..4)];
            settings.length = Length::ALL[random.usize(..13)];
            settings.range_db = [12.0, 24.0, 96.0][random.usize(..3)];
            (settings.sync, settings.time_ms) = (random.bool(), 10.0 + 900.0 * random.f32().powi(3));
            settings.offset_ms = 400.0 * random.f32() - 200.0;
            (settings.velocity_percent, settings.sustain) = (100.0 * random.f32(), random.bool());
            (settings.band_low_hz, settings.linear_phase) = (band_low_hz, is_linear);
            settings.depth_below_percent = 100.0 * random.f32();
            settings.outside_length_percent = 100.0 * random.f32();
            settings.hit_notes = random.bool();
            settings
        });
        let (mut cues, mut key) = (Vec::new(), vec![0.0; 3 * RATE / 2]);
        let longest_gap = [300, 3_000, 20_000][random.usize(..3)];
        let mut frame = 0;
        while frame < key.len() {
            let metre = Some((random.i32(1..10), 8));
            let song = Transport::new(random.u8(..5) > 0, Some(40.0 + 260.0 * random.f64()), Some(40.0 * random.f64() - 4.0), None, metre);
            let note = [Cue::Note(36), Cue::NoteOn(random.u8(36..39), random.f32()), Cue::NoteOff(random.u8(36..39))];
            cues.push((frame as u64, if random.bool() { Cue::Transport(song) } else { note[random.usize(..3)] }));
            add(&mut key, frame, kick(2_000, random.f64(), 40.0));
            frame += random.usize(1..longest_gap);
        }
        let hz = 30.0 + 25.0 * random.f64();
        let run = |block: usize| {
            let mut main: Vec<f32> = (0..key.len()).map(|frame| (TAU * hz * frame as f64 / RATE as f64).sin() as f32).collect();
            let mut engine = Engine::new(RATE as f32, &edits[0]).unwrap();
            let allocations = ALLOCATIONS.get();
            for ((main, key), settings) in main.chunks_mut(24_007).zip(key.chunks(24_007)).zip(&edits) {
                engine.set(settings);
                for (main, key) in main.chunks_mut(block).zip(key.chunks(block)) {
                    engine.process_cued(&mut [main], &[key], &cues, &mut ());
                }
            }
            assert_eq!(ALLOCATIONS.get(), allocations);
            main
        };
        let output = run(block);
        // At the ordinary filter's edges the gain is the root of the band's, which at a range of 96 dB bends more sharply.
        let is_rooted = band_low_hz > 20.0 && (!is_linear || lookahead == Lookahead::Ms0);
        prop_assert!(click_db(&output) < if is_rooted { -54.0 } else { -60.0 }, "{} dB", click_db(&output));
        prop_assert!(output == run(RATE));
        prop_assert_eq!(edits[0].curve.to_string().parse(), Ok(edits[0].curve));
    }
}

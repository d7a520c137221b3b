//! Beat in hosts that each have their own way of saying where the song is.

use fastrand::Rng;
use trundle_dsp::{Cue, Transport, db_to_gain};
use trundle_tests::host::{Format, Plugin, Timeline};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;

in_both_formats! {
    each_beat_is_met_whatever_the_hosts_habit,
    a_note_in_a_block_of_no_length_is_played,
}

const FRAMES: usize = 6 * RATE;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Habit {
    None,
    /// Qtractor's.
    GivesPositionAsBarLine,
    /// Ardour's.
    GivesFirstTempoOfRamp,
    SplitsBlockAtLoopEnd,
    LoopsWithinBlock,
}

/// From half a beat in, at a tempo that rises steadily, and round a loop from the first bar if it has one.
struct Song {
    tempo: f64,
    rise_per_second: f64,
    loop_end: Option<f64>,
}

impl Song {
    fn position(&self, frame: usize) -> f64 {
        let time = frame as f64 / RATE as f64;
        let straight = 0.5 + time * (self.tempo + 0.5 * self.rise_per_second * time) / 60.0;
        straight % self.loop_end.unwrap_or(f64::INFINITY)
    }

    /// The frames on which `whole` of the position changes, or it goes round.
    fn marks(&self, whole: fn(f64) -> f64) -> Vec<usize> {
        let is_mark = |&frame: &usize| {
            let [before, now] = [frame - 1, frame].map(|frame| self.position(frame));
            now < before || whole(now) != whole(before)
        };
        (1..FRAMES).filter(is_mark).collect()
    }

    fn cue(&self, frame: usize, habit: Habit) -> (u64, Cue) {
        let position = self.position(frame);
        let transport = Transport::new(true, Some(self.tempo), Some(position), None, None);
        let mut transport = transport.in_loop([0.0, self.loop_end.unwrap_or(0.0)]);
        transport.bar_line = match habit {
            Habit::GivesPositionAsBarLine => position,
            _ => position - position % 4.0,
        };
        (frame as u64, Cue::Transport(transport))
    }
}

/// Where the gain falls through half of its way down, and then half of the attack on.
fn ducks(gains: &[f32]) -> Vec<usize> {
    let half = 0.5 * (1.0 + db_to_gain(-24.0));
    let falls = (1..gains.len()).filter(|&frame| gains[frame - 1] >= half && gains[frame] < half);
    falls.map(|frame| frame + RATE / 100).collect()
}

fn each_beat_is_met_whatever_the_hosts_habit<F: Format>() {
    use Habit::*;
    let habits = [
        None,
        GivesPositionAsBarLine,
        GivesFirstTempoOfRamp,
        SplitsBlockAtLoopEnd,
        LoopsWithinBlock,
    ];
    for (seed, habit) in (0..30).zip(habits.into_iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let song = Song {
            tempo: 90.0 + 50.0 * random.f64(),
            rise_per_second: if habit == GivesFirstTempoOfRamp { 10.0 * random.f64() } else { 0.0 },
            loop_end: matches!(habit, SplitsBlockAtLoopEnd | LoopsWithinBlock)
                .then(|| 2.5 + 0.25 * f64::from(random.u8(..2))),
        };
        let (block, lookahead) = (random.usize(32..=1024), [0, 20, 40][seed as usize % 3]);
        let mut starts: Vec<usize> = (0..FRAMES).step_by(block).collect();
        if habit == SplitsBlockAtLoopEnd {
            starts.extend(song.marks(|_| 0.0));
            starts.sort();
        }
        let cues: Vec<_> = starts.into_iter().map(|frame| song.cue(frame, habit)).collect();

        let settings = settings(&format!("trigger=beat sync=off time=80 lookahead={lookahead}"));
        let mut plugin = Plugin::<F>::new(1, &settings);
        let output = plugin.activate(RATE as f64).play(&vec![vec![1.0; FRAMES]], block, &cues);
        let [found, wanted] = [ducks(&output[0][plugin.latency()..]), song.marks(f64::floor)];
        let wanted: Vec<usize> = wanted.into_iter().filter(|&at| at < FRAMES - RATE / 10).collect();
        let is_met = |(index, wanted): (usize, &usize)| {
            found.get(index).is_some_and(|found| found.abs_diff(*wanted) < RATE / 1000)
        };
        assert!(
            wanted.iter().enumerate().all(is_met),
            "seed {seed}, {habit:?}: {found:?} should be {wanted:?}"
        );
    }
}

fn a_note_in_a_block_of_no_length_is_played<F: Format>() {
    let mut plugin = Plugin::<F>::new(1, &settings("trigger=note"));
    let (mut stream, empty) = (plugin.activate(RATE as f64), || vec![Vec::new()]);
    *stream.timeline() = Timeline { transport: None, cues: vec![(0, Cue::Note(36))] };
    stream.process(&mut empty(), &mut empty(), &mut empty(), &[]);
    let output = stream.play(&vec![vec![1.0; RATE / 4]], 512, &[]);
    assert_near(peak_db(&output[0][1000..1500]), -24.0, 0.1);
}

//! Talkers in a room, and how well a leveller brings them to -16 LUFS under -1 dBTP.

use std::f64::consts::{PI, TAU};

use trundle_dsp::{Layout, Meter, db_to_gain, gain_to_db};

use crate::signal::{RATE, noise, sampled};

pub const TARGET_LUFS: f32 = -16.0;
pub const CEILING_DB: f32 = -1.0;
/// Of each talker.
pub const SECONDS: usize = 12;

/// Buzzing syllables of uneven length and stress, in phrases.
pub fn talker(seed: u64, hz: f64) -> Vec<f32> {
    let (mut random, mut speech) = (fastrand::Rng::with_seed(seed), Vec::new());
    while speech.len() < SECONDS * RATE {
        for _ in 0..random.usize(4..10) {
            let (length, level) = (0.12 + 0.22 * random.f64(), 0.3 * 0.4f64.powf(random.f64()));
            let pitch = hz * (0.85 + 0.3 * random.f64());
            speech.extend(sampled((length * RATE as f64) as usize, |time| {
                let harmonics = (1..=12)
                    .map(f64::from)
                    .map(|number| (TAU * number * pitch * time).sin() / number);
                level * (PI * time / length).sin() * harmonics.sum::<f64>()
            }));
            speech.extend(vec![0.0; random.usize(..RATE / 12)]);
        }
        speech.extend(vec![0.0; random.usize(RATE / 5..RATE / 2)]);
    }
    speech.truncate(SECONDS * RATE);
    speech
}

pub fn meter(channels: &[impl AsRef<[f32]>]) -> Meter {
    let mut meter = Meter::new(RATE as f32, Layout::new(channels.len(), 0)).unwrap();
    meter.process(channels);
    meter
}

pub fn lufs(samples: &[f32]) -> f32 {
    meter(&[samples]).integrated_lufs().unwrap()
}

pub fn at(samples: &[f32], wanted_lufs: f32) -> Vec<f32> {
    let gain = db_to_gain(wanted_lufs - lufs(samples));
    samples.iter().map(|sample| gain * sample).collect()
}

/// Joins `parts`, over a hiss at -62 dB.
pub fn in_room(parts: &[&[f32]]) -> Vec<f32> {
    let speech = parts.concat();
    speech.iter().zip(noise(speech.len(), 1)).map(|(speech, hiss)| speech + 0.0027 * hiss).collect()
}

/// The gain in dB from `before` to `after`, between two times in seconds.
pub fn gain_db(before: &[f32], after: &[f32], [from, to]: [f32; 2]) -> f32 {
    let frames = (from * RATE as f32) as usize..(to * RATE as f32) as usize;
    let power = |samples: &[f32]| {
        samples[frames.clone()].iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>()
    };
    gain_to_db((power(after) / power(before)).sqrt() as f32)
}

/// All in dB or LU, and the lower the better.
#[derive(Debug, Clone, Copy)]
pub struct Figures {
    /// The worst of four turns of 12 s, at -24, -34, -15 and -30 LUFS.
    pub off_target: f32,
    /// Between two talkers 12 LU apart who take turns of 4 s.
    pub turns_apart: f32,
    /// The first second of speech, against the same words later.
    pub first_second: f32,
    /// The three seconds after a knock, against the same without it.
    pub after_a_knock: f32,
    /// The gain in a pause, against that of the speech.
    pub room_lifted: f32,
    pub over_ceiling: f32,
}

impl Figures {
    pub fn of([one, other]: [&[f32]; 2], level: impl Fn(&[f32]) -> Vec<f32>) -> Self {
        let guests = level(&in_room(&[
            &at(one, -24.0),
            &at(other, -34.0),
            &at(other, -15.0),
            &at(one, -30.0),
        ]));
        let off_target = guests.chunks(SECONDS * RATE).map(|turn| (lufs(turn) - TARGET_LUFS).abs());

        let (quiet, loud) = (at(one, -32.0), at(other, -20.0));
        let turns: Vec<&[f32]> =
            quiet.chunks(4 * RATE).zip(loud.chunks(4 * RATE)).flat_map(<[_; 2]>::from).collect();
        let talk = level(&in_room(&turns.repeat(2)));
        let [quiet_lufs, loud_lufs] = [2, 3].map(|first| {
            lufs(&talk.chunks(4 * RATE).skip(first).step_by(2).collect::<Vec<_>>().concat())
        });

        let pause = vec![0.0; RATE];
        let mut take = in_room(&[&pause, &quiet, &quiet, &pause, &pause, &quiet]);
        let (before, after) = (take.clone(), level(&take));
        let gain_db_in = |times: [f32; 2]| gain_db(&before, &after, times);
        let knock =
            sampled(RATE / 50, |time| 0.8 * (-300.0 * time).exp() * (TAU * 900.0 * time).sin());
        take[16 * RATE..].iter_mut().zip(knock).for_each(|(take, knock)| *take += knock);
        Self {
            off_target: off_target.fold(0.0, f32::max),
            turns_apart: (quiet_lufs - loud_lufs).abs(),
            first_second: (gain_db_in([1.0, 2.0]) - gain_db_in([13.0, 14.0])).abs(),
            after_a_knock: gain_db(&after, &level(&take), [16.1, 19.0]).abs(),
            room_lifted: gain_db_in([25.5, 26.75]) - gain_db_in([13.0, 25.0]),
            over_ceiling: meter(&[guests]).true_peak_db() - CEILING_DB,
        }
    }
}

/// Papers and keys: bursts of noise with no pitch and no beat, at `lufs`.
pub fn rustles(seconds: usize, lufs: f32) -> Vec<f32> {
    let (mut random, hiss) = (fastrand::Rng::with_seed(7), noise(seconds * RATE, 7));
    let (mut level, mut decay, mut low) = (0.0, 1.0, 0.0);
    let sample = |hiss: &f32| {
        if random.usize(..RATE / 4) == 0 {
            (level, decay) = (0.3 + random.f32(), 1.0 - 1.0 / random.usize(500..5000) as f32);
        }
        (level, low) = (level * decay, low + 0.3 * (hiss - low));
        level * low
    };
    at(&hiss.iter().map(sample).collect::<Vec<f32>>(), lufs)
}

/// A voice that holds its notes, in phrases that are loud and soft by turns.
pub fn singer() -> Vec<f32> {
    let note = |number: usize| {
        let (hz, level) =
            (220.0 * 1.122f64.powi([0, 2, 4, 1, 3][number % 5]), [0.1, 0.04][number / 4 % 2]);
        let mut note = sampled(3 * RATE / 4, |time| {
            let phase = TAU * hz * time + 0.6 * (TAU * 5.5 * time).sin();
            let harmonics = (1..=12).map(f64::from).map(|number| (number * phase).sin() / number);
            level * (20.0 * time.min(0.75 - time)).min(1.0) * harmonics.sum::<f64>()
        });
        note.extend(vec![0.0; RATE / 12 + number % 3 * RATE / 10]);
        note
    };
    (0..16).flat_map(note).collect()
}

//! A synthesised loop to try the engine on: a kick, and a bass and pad for it to duck.

use std::f32::consts::TAU;

const BEAT_SECONDS: f32 = 0.5;
const BEATS_PER_CHORD: usize = 4;
/// MIDI notes: the bass, then the pad's three.
const CHORDS: [[f32; 4]; 4] = [
    [33.0, 57.0, 60.0, 64.0],
    [29.0, 57.0, 60.0, 65.0],
    [36.0, 55.0, 60.0, 64.0],
    [31.0, 55.0, 59.0, 62.0],
];

/// Eight seconds at 120 beats a minute, which loop without a click.
#[derive(Debug, Clone)]
pub struct Demo {
    /// Bass and pad, left and right.
    pub main: [Vec<f32>; 2],
    /// The kick.
    pub key: Vec<f32>,
}

impl Demo {
    /// Its beats a minute.
    pub const TEMPO: f64 = 60.0 / BEAT_SECONDS as f64;

    /// Synthesises the loop.
    pub fn new(sample_rate: f32) -> Self {
        let beat = (BEAT_SECONDS * sample_rate) as usize;
        let bar = beat * BEATS_PER_CHORD;
        let seconds = |frame: usize| frame as f32 / sample_rate;
        let main = [-1.0, 1.0].map(|side| {
            let chord = |notes| {
                (0..bar).map(move |frame| music(notes, side, seconds(frame), seconds(bar - frame)))
            };
            CHORDS.into_iter().flat_map(chord).collect()
        });
        let key = (0..bar * CHORDS.len()).map(|frame| kick(seconds(frame % beat))).collect();
        Self { main, key }
    }
}

/// A sine that drops from 160 to 48 Hz, with a little second harmonic to make it lopsided.
fn kick(time: f32) -> f32 {
    let phase = TAU * (48.0 * time + 112.0 * 0.022 * (1.0 - (-time / 0.022).exp()));
    let fade = (1.0 - time / BEAT_SECONDS).powi(2);
    0.75 * fade * (-time * 7.0).exp() * (phase.sin() + 0.16 * phase.sin().powi(2))
}

fn music(notes: [f32; 4], side: f32, time: f32, time_left: f32) -> f32 {
    let tone = |note: f32, harmonics: u8| {
        let cycles = 440.0 * ((note - 69.0) / 12.0).exp2() * time;
        (1..=harmonics)
            .map(f32::from)
            .map(|k| (TAU * (k * cycles).fract()).sin() / k.powf(1.3))
            .sum::<f32>()
    };
    let pad: f32 = notes[1..].iter().map(|note| tone(note + 0.06 * side, 5)).sum();
    (time.min(time_left) / 0.01).min(1.0) * (0.22 * tone(notes[0], 8) + 0.06 * pad)
}

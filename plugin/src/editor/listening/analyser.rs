//! The spectra of the key and the main, and Unmask's cuts, as the eye can follow them.

use std::collections::VecDeque;

use trundle_dsp::{band_centres_hz, gain_to_db};
use trundle_fourier::Fourier;

/// Twenty to the octave, from 20 Hz to 20 kHz.
pub const POINTS: usize = 200;
/// Each point has the power of this many points to either side, so pink noise is level.
const HALF_WIDTH: f32 = 1.5;
/// Shorter blurs a kick into its bass; longer is late.
const WINDOW_SECONDS: f32 = 0.08;
/// The traces rise at once and fall at these rates. Faster flickers.
const FALL_DB_PER_SECOND: f32 = 90.0;
const CUT_SECONDS: f32 = 0.06;
const QUIETEST_DB: f32 = -120.0;

pub fn point_hz(point: f32) -> f32 {
    20.0 * 1000f32.powf(point / (POINTS - 1) as f32)
}

pub struct Analyser {
    sample_rate: f32,
    fourier: Fourier,
    window: Vec<f32>,
    /// The latest window of each: the key, then the main.
    samples: [VecDeque<f32>; 2],
    levels_db: [[f32; POINTS]; 2],
    /// Since the levels were last worked out.
    stale_seconds: f32,
    has_news: bool,
    /// These two are by band.
    pub centres_hz: Vec<f32>,
    pub cuts_db: Vec<f32>,
}

impl Analyser {
    pub fn new(sample_rate: f32) -> Self {
        let length = ((WINDOW_SECONDS * sample_rate) as usize).next_power_of_two();
        let hann =
            |index: usize| (std::f32::consts::PI * index as f32 / length as f32).sin().powi(2);
        Self {
            sample_rate,
            fourier: Fourier::default(),
            window: (0..length).map(hann).collect(),
            samples: [0, 1].map(|_| vec![0.0; length].into()),
            levels_db: [[QUIETEST_DB; _]; _],
            stale_seconds: 0.0,
            has_news: false,
            centres_hz: band_centres_hz().collect(),
            cuts_db: vec![0.0; band_centres_hz().len()],
        }
    }

    pub fn push(&mut self, key: f32, main: f32) {
        for (samples, sample) in self.samples.iter_mut().zip([key, main]) {
            samples.pop_front();
            samples.push_back(sample);
        }
    }

    /// Takes the deepest cuts of the last `seconds`.
    pub fn pass(&mut self, seconds: f32, has_audio: bool, cuts_db: impl Iterator<Item = f32>) {
        self.stale_seconds += seconds;
        self.has_news |= has_audio;
        let remainder = if has_audio { (-seconds / CUT_SECONDS).exp() } else { 1.0 };
        self.cuts_db
            .iter_mut()
            .zip(cuts_db)
            .for_each(|(shown, cut)| *shown = cut.max(*shown * remainder));
    }

    /// The key's and the main's. A full-scale sine reads 0 dB. The work is done only when it is asked for.
    pub fn levels_db(&mut self) -> &[[f32; POINTS]; 2] {
        if !std::mem::take(&mut self.has_news) {
            return &self.levels_db;
        }
        let (fall_db, length) = (
            FALL_DB_PER_SECOND * std::mem::take(&mut self.stale_seconds),
            self.window.len() as f32,
        );
        for (samples, levels_db) in self.samples.iter().zip(&mut self.levels_db) {
            let windowed =
                samples.iter().zip(&self.window).map(|(sample, weight)| f64::from(sample * weight));
            let bins = self.fourier.forward(windowed, self.window.len());
            for (point, level_db) in levels_db.iter_mut().enumerate() {
                let [low, middle, high] = [-HALF_WIDTH, 0.0, HALF_WIDTH]
                    .map(|offset| point_hz(point as f32 + offset) * length / self.sample_rate);
                // A triangle, and never so narrow that it falls between bins.
                let reach = (high - low).max(1.5);
                let near = bins
                    .iter()
                    .enumerate()
                    .take((middle + reach) as usize + 1)
                    .skip((middle - reach).ceil() as usize);
                let power: f32 = near
                    .map(|(bin, value)| {
                        value.norm_sqr() as f32 * (1.0 - (bin as f32 - middle).abs() / reach)
                    })
                    .sum();
                // A Hann window spreads a sine over a bin and a half.
                let amplitude = (power.max(0.0) / 1.5).sqrt() * 4.0 / length;
                *level_db = gain_to_db(amplitude).max(*level_db - fall_db).clamp(QUIETEST_DB, 40.0);
            }
        }
        &self.levels_db
    }
}

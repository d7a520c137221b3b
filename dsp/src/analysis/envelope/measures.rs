//! Numbers that say how good an envelope is.

use serde::Serialize;

use super::windows::moving_mean;
use crate::analysis::{finite, working_rate};
use crate::level::peak;

/// What an envelope does within this time counts as ripple. Shorter would miss the ripple of a bass
/// note; longer would count the notes themselves.
const RIPPLE_MS: f32 = 20.0;

/// Lower is better in each. The thesis's `error` alone can be gamed: twice the rectified wave scores
/// zero. The other three pull against each other, so that no trick wins them all: the rectified
/// wave ripples, a constant is slack, and a low, smooth line lets the wave escape.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// The thesis's Table 1: the mean of (envelope / 2 - |wave|)².
    pub error: f64,
    /// The share of the rectified wave's area that is above the envelope.
    pub escape_percent: f64,
    /// The area under the envelope, against the area under the rectified wave.
    pub slack_db: f64,
    /// The envelope's mean distance from its own 20 ms average, as a share of its mean.
    pub ripple_percent: f64,
}

impl Measures {
    /// Measures `envelope` on `wave`. For Table 1, find it on the [`normalised`] wave.
    pub fn new(wave: &[f32], envelope: &[f32], sample_rate: f32) -> Self {
        let wave = finite(wave);
        let levels: Vec<f64> =
            finite(envelope).iter().take(wave.len()).map(|&level| level.into()).collect();
        let sum = |term: fn(f64, f64) -> f64| -> f64 {
            levels
                .iter()
                .zip(wave.iter())
                .map(|(&level, sample)| term(level, sample.abs().into()))
                .sum()
        };
        let (wave_area, area) =
            (sum(|_, size| size), sum(|level, _| level.abs()).max(f64::MIN_POSITIVE));
        if wave_area == 0.0 {
            return Self::default();
        }
        let trend =
            moving_mean(&levels, (RIPPLE_MS * working_rate(sample_rate) / 1000.0) as usize | 1);
        Self {
            error: sum(|level, size| (level / 2.0 - size).powi(2)) / levels.len() as f64,
            escape_percent: 100.0 * sum(|level, size| (size - level.max(0.0)).max(0.0)) / wave_area,
            slack_db: 20.0 * (area / wave_area).log10(),
            ripple_percent: 100.0
                * levels.iter().zip(trend).map(|(level, trend)| (level - trend).abs()).sum::<f64>()
                / area,
        }
    }
}

/// `wave` with no mean and a peak of one, as the thesis prepares its recordings.
pub fn normalised(wave: &[f32]) -> Vec<f32> {
    let wave = finite(wave);
    let mean = wave.iter().map(|&sample| f64::from(sample)).sum::<f64>() / wave.len() as f64;
    let mut centred: Vec<f32> =
        wave.iter().map(|&sample| (f64::from(sample) - mean) as f32).collect();
    let peak = peak(&centred).max(f32::MIN_POSITIVE);
    centred.iter_mut().for_each(|sample| *sample /= peak);
    centred
}

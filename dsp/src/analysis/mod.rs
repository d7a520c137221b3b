//! Whole-signal analysis, from the papers of Tarjano and Pereira and of Jarne.
//!
//! Everything here allocates, and treats NaN and infinite samples as silence. [`Method`] works at the
//! time scale of sound, and [`Signal`] at any, about any baseline.
//!
//! ```
//! use trundle_dsp::analysis::{Cycles, Frontiers, Method, Radius, carrier};
//!
//! let rate = 44_100.0;
//! let note: Vec<f32> = (0..44_100)
//!     .map(|n| n as f32 / rate)
//!     .map(|t| (-3.0 * t).exp() * (std::f32::consts::TAU * 220.0 * t).cos())
//!     .collect();
//!
//! let envelope = Method::Published { radius: Radius::Curvature }.envelope(&note, rate)?;
//! assert!((envelope[22_050] - (-1.5f32).exp()).abs() < 0.01);
//! assert!(carrier(&note, &envelope).iter().all(|sample| sample.abs() < 1.05));
//!
//! let frontiers = Frontiers::published(&note, Radius::Curvature);
//! let cycles = Cycles::find(&note, rate, &frontiers).expect("the note is pitched");
//! assert!((cycles.frequency_hz - 220.0).abs() < 0.1);
//! # Ok::<(), trundle_dsp::Error>(())
//! ```

mod cycles;
mod envelope;
mod polynomial;
mod recipe;
mod scale;
mod signal;
mod spectrum;
mod unlike;

use std::borrow::Cow;

use crate::SAMPLE_RATES;
use crate::simd::widest;

pub use cycles::{Cycles, Model, Orders, signal_to_error_db};
pub use envelope::{Frontier, Frontiers, Measures, Method, Radius, carrier, normalised};
pub use recipe::{MethodName, Recipe};
pub use scale::{
    Baseline, BaselineLine, Scale, bridge_gaps, format_seconds, parse_seconds, unit_seconds,
};
pub use signal::Signal;
pub use spectrum::spectrum;
pub use unlike::{SURVEYED_SAMPLES, scale_warning, unlike_audio};

/// The rate that times and frequencies which were chosen for audio are reckoned at. It is `sample_rate`
/// itself within [`SAMPLE_RATES`]. A slower signal, such as an ECG, is treated as if it ran at 6 kHz,
/// so that the circle suits periods of 9 to 240 samples, and a faster one as if at 48 kHz.
pub fn working_rate(sample_rate: f32) -> f32 {
    if sample_rate > 0.0 && sample_rate < *SAMPLE_RATES.start() {
        6000.0
    } else if sample_rate > *SAMPLE_RATES.end() && sample_rate.is_finite() {
        48_000.0
    } else {
        sample_rate
    }
}

/// `wave` at a level that the detector is made for, and what it has been multiplied by to get there.
/// Measurements come in any unit, and may be far smaller or larger than sound.
///
/// `peak` is its [`largest`].
fn in_range(wave: &[f32], peak: f32) -> (Cow<'_, [f32]>, f32) {
    let (wave, peak) = match peak {
        ..=f32::MAX => (Cow::Borrowed(wave), peak),
        _ => {
            let wave = finite(wave);
            let peak = largest(&wave);
            (wave, peak)
        }
    };
    if !peak.is_normal() || (1e-6..=1e6).contains(&peak) {
        return (wave, 1.0);
    }
    let factor = (-peak.log2().round().min(126.0)).exp2();
    (wave.iter().map(|sample| sample * factor).collect(), factor)
}

/// `wave` with silence in place of NaN and infinity. It is copied only if it has any.
fn finite(wave: &[f32]) -> Cow<'_, [f32]> {
    if largest(wave).is_finite() {
        Cow::Borrowed(wave)
    } else {
        wave.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }).collect()
    }
}

/// The largest magnitude, or a NaN or an infinity if there is one, since those have the largest bits.
fn largest(wave: &[f32]) -> f32 {
    let mut bits = 0;
    widest!(_simd => bits = wave.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max));
    f32::from_bits(bits)
}

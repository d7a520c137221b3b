//! Whole-signal analysis, from the papers of Tarjano and Pereira and of Jarne.
//!
//! Everything here allocates, and treats NaN and infinite samples as silence.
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
mod fourier;
mod polynomial;

use std::borrow::Cow;

pub use cycles::{Cycles, Model, Orders, signal_to_error_db};
pub use envelope::{Frontier, Frontiers, Measures, Method, Radius, carrier, normalised};
pub use fourier::spectrum;

/// `wave` with silence in place of NaN and infinity. It is copied only if it has any.
fn finite(wave: &[f32]) -> Cow<'_, [f32]> {
    if wave.iter().fold(true, |all, sample| all & (sample.abs() <= f32::MAX)) {
        Cow::Borrowed(wave)
    } else {
        wave.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }).collect()
    }
}

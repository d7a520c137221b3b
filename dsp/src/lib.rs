//! An envelope follower with no ripple, and the ducker and leveller that are built on it.
//!
//! # Follow an envelope
//!
//! A [`Detector`] rolls a circle over the wave's peaks. It has nothing to tune.
//!
//! ```
//! use trundle_dsp::{Detector, settings::Lookahead};
//!
//! let bass: Vec<f32> = (0..48_000).map(|n| 0.5 * (n as f32 * 0.005).sin()).collect();
//! let envelope = Detector::new(48_000.0, Lookahead::Ms20)?.envelope(&bass);
//! assert!((envelope[24_000] - 0.5).abs() < 0.001);
//! # Ok::<(), trundle_dsp::Error>(())
//! ```
//!
//! # Duck a buffer
//!
//! An [`Engine`] turns the *main* down under the *key*. [`Engine::render`] takes a whole clip, and
//! [`Engine::process`] takes blocks on an audio thread.
//!
//! ```
//! use trundle_dsp::{Engine, Settings, gain_to_db};
//!
//! let mut settings = Settings::default();
//! (settings.auto, settings.range_db) = (true, 12.0);
//! let pad = vec![1.0; 48_000];
//! let voice: Vec<f32> = (0..48_000).map(|n| 0.2 * (n as f32 * 0.03).sin()).collect();
//! let ducked = Engine::new(48_000.0, &settings)?.render(&[&pad], &[&voice]);
//! assert!((gain_to_db(ducked[0][24_000]) + 12.0).abs() < 0.1);
//! # Ok::<(), trundle_dsp::Error>(())
//! ```
//!
//! # Measure loudness
//!
//! A [`Meter`] has the loudness in LUFS and the true peak.
//!
//! ```
//! use trundle_dsp::{Layout, Meter};
//!
//! let tone: Vec<f32> = (0..96_000).map(|n| 0.1 * (n as f32 * 0.1309).sin()).collect();
//! let mut meter = Meter::new(48_000.0, Layout::STEREO)?;
//! meter.process(&[&tone, &tone]);
//! assert_eq!(meter.integrated_lufs().map(f32::round), Some(-20.0));
//! # Ok::<(), trundle_dsp::Error>(())
//! ```
//!
//! # The rest
//!
//! - [`settings`] has every choice, name and range, and [`observe`] has what a display needs.
//! - `analysis`, a default feature, has envelopes of whole signals at any time scale, the published algorithm of
//!   Tarjano and Pereira, classic methods to compare it with, and the cycles of a note.
//!
//! Nothing here reads or writes a file. The crate `trundle-files` does.

#![warn(missing_docs)]

#[cfg(feature = "analysis")]
pub mod analysis;
mod batch;
mod clock;
mod demo;
mod detector;
mod engine;
mod error;
mod fit;
mod geometry;
mod level;
mod loudness;
mod message;
mod parts;
pub mod settings;
mod simd;
mod voice;

#[cfg(test)]
extern crate self as trundle_dsp;
#[cfg(test)]
#[path = "../tests/suite/main.rs"]
mod suite;

pub use detector::Detector;
pub use engine::{Aligner, Cue, Engine, Layout, Plan, Survey, Transport};
pub use error::{Error, SAMPLE_RATES};
pub use fit::Fit;
pub use level::{db_to_gain, gain_to_db, peak};
pub use loudness::Meter;
pub use message::{Mention, Message};
#[doc(inline)]
pub use settings::Settings;

/// What the engine and the detector can tell besides audio: for scopes, meters and MIDI.
pub mod observe {
    pub use crate::detector::{Contact, RestingCircle};
    pub use crate::engine::{
        ControlChange, Found, Hit, LoudnessFrame, Note, Observer, ScopeFrame, SoundFrame, Sweep,
    };
    pub use crate::parts::auditory::band_centres_hz;
}

// Every name can also be had from here.
#[doc(hidden)]
pub use {demo::Demo, observe::*, settings::*};

//! Envelope detection by rolling a circle over a waveform's peaks, and the dynamics built on it.
//!
//! - [`Detector`] follows an envelope in real time: no ripple on bass, no lag on transients and no
//!   setting to tune.
//! - [`Engine`] ducks, unmasks, follows, flattens or shapes audio with it, as one [`Settings`] says.
//! - [`Meter`] measures loudness and true peak.
//! - [`settings`] has the choices, names and ranges, and [`observe`] what a display needs.
//! - `analysis` (a default feature) has the published offline algorithm of Tarjano and Pereira,
//!   classic envelopes to compare it with, pseudo-cycles and the pseudo-cycle model.
//!
//! Nothing here does any I/O. The *key* is the signal that the detector listens to, and the *main*
//! is the one that is processed.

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

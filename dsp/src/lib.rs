//! Envelope detection by rolling a circle over a waveform's peaks, and the dynamics built on it.
//!
//! - [`Detector`] follows an envelope in real time: no ripple on bass, no lag on transients and no
//!   setting to tune.
//! - [`Engine`] ducks, unmasks, follows, flattens or shapes audio with it, as one [`Settings`] says.
//! - [`Meter`] measures loudness and true peak.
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
mod geometry;
mod level;
mod loudness;
mod parts;
mod settings;
mod simd;

pub use demo::Demo;
pub use detector::{Contact, Detector, RestingCircle};
pub use engine::{
    Aligner, ControlChange, Cue, Engine, Found, Hit, Layout, LoudnessFrame, Observer, Plan,
    ScopeFrame, SoundFrame, Survey, Sweep, Transport,
};
pub use error::{Error, SAMPLE_RATES};
pub use level::{db_to_gain, gain_to_db, peak};
pub use loudness::Meter;
pub use parts::auditory::band_centres_hz;
pub use settings::{
    Channels, Choice, CurvePoint, Effect, Group, Id, KeyInput, KeySource, Kind, Length, Listen,
    Lookahead, Mode, Parameter, Settings, ShapeCurve, Side, Trigger, Unit,
};

//! The whole signal path, a folder for each stage.
//!
//! ```text
//! sidechain -> key: source, filters, detectors -> gain: laws, link -+-> midi, scope
//! cues ---------------------------------------> shape: curve -------+
//!                                                                   v
//! main ---------> delay ---------> unmask: bells ---------> apply: shelf, output
//! ```
//!
//! The [`Clock`](crate::clock::Clock) takes audio from block rate to cell rate, at which the
//! detectors and the laws run, and `apply` draws their result back at sample rate.

mod apply;
mod cue;
mod curves;
mod found;
mod gain;
mod handover;
mod key;
mod layout;
mod link;
mod midi;
mod observer;
mod part;
mod path;
mod render;
mod ride;
mod shape;
mod timing;
mod unmask;

pub use cue::{Cue, Transport};
pub use found::Found;
pub use layout::Layout;
pub use midi::ControlChange;
pub use observer::{Observer, ScopeFrame, SoundFrame};
pub use path::Engine;
pub use render::Aligner;
pub use ride::{LoudnessFrame, Plan, Survey};
pub use shape::{Hit, Sweep};
use timing::Timing;

/// One channel of one piece.
type Row = [f32; crate::clock::PIECE];

/// Mid and side, and the key's source, concern the first two channels. Mono runs as two alike.
const FRONT: usize = 2;

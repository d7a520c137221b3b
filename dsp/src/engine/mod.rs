//! The whole signal path, a folder for each stage and for each source of gain.
//!
//! ```text
//!            listen              decide                     draw
//! key --> filters, detectors -> lanes: Duck, Follow, Flatten -> lines -> MIDI, scope
//! cues -----------------------> shape, ride (Loudness)           |
//!                               unmask                           v
//! main -> delay, part --------> (its bells) -----------------> output -> ceiling
//! ```
//!
//! The [`Clock`](crate::clock::Clock) takes audio from block rate to cell rate, at which the
//! detectors and the sources run, and `draw` brings their result back to sample rate.

mod anchor;
mod cue;
mod decide;
mod draw;
mod found;
mod handover;
mod lanes;
mod layout;
mod link;
mod listen;
mod needs;
mod observer;
mod path;
mod render;
mod ride;
mod shape;
mod steady;
mod timing;
mod unmask;

pub use cue::{Cue, Transport};
pub(crate) use decide::attack::LONGEST_CURVE_MS;
pub use found::Found;
pub use layout::Layout;
use needs::Needs;
pub use observer::{
    ControlChange, Hit, LoudnessFrame, Note, Observer, ScopeFrame, SoundFrame, Sweep,
};
pub use path::Engine;
pub use render::Aligner;
pub use ride::{Plan, Survey};
use timing::{Change, Timing};

/// One channel of one piece.
type Row = [f32; crate::clock::PIECE];

/// Mid and side, and the key's source, concern the first two channels. Mono runs as two alike.
const FRONT: usize = 2;

//! The whole signal path.
//!
//! ```text
//! sidechain -> key -> control: lanes of (detector -> law -> ballistics -> ramp) -> midi
//! main ------------> delay -----------------------------------------------------> output
//! ```

mod ballistics;
mod band;
mod control;
mod glide;
mod key;
mod lane;
mod law;
mod matrix;
mod midi;
mod observer;
mod output;
mod path;
mod ramp;

pub use midi::ControlChange;
pub use observer::{Observer, ScopeFrame};
pub use path::Engine;

/// The engine works through a caller's block in pieces of at most this many frames, so that it
/// needs no room that depends on the block size.
const BLOCK: usize = 256;

/// One piece of the signals that the output stage needs, by channel, in line with the delayed main.
#[derive(Debug)]
struct Signals {
    gain: [[f32; BLOCK]; 2],
    key: [[f32; BLOCK]; 2],
    envelope: [[f32; BLOCK]; 2],
}

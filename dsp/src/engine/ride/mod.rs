//! Follow and Flatten by loudness. `stage` measures 10 ms frames and makes the gain. An `ear` tells speech from
//! music, which may be known by its `beat`, and both from the rest. From that, `talker` has the present level,
//! or `plan` the gains of a whole file, for the `parts` that it has.

mod beat;
mod ear;
mod parts;
mod plan;
mod stage;
mod talker;

pub(super) use ear::Moment;
pub use plan::{Plan, Survey};
pub(super) use stage::Ride;

/// Lengths here count frames, unless they say otherwise.
const FRAME_MS: f32 = 10.0;
/// The ear tells what a frame was this much later.
const DELAY_FRAMES: usize = 2;

/// A pause gets this much less gain than the speech as a whole. More makes the room breathe.
const PAUSE_LU: f32 = 2.5;

/// What an input is measured for.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    /// Its level is divided out, so a pause must not have a lower one than the speech.
    Main,
    /// The main must stay over it, so any sound counts.
    Key,
}

/// A change in dB as a factor of power.
fn power_ratio(db: f32) -> f32 {
    crate::level::factor(2.0 * db)
}

/// A running mean, and how many frames it stands for.
#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    value: f32,
    frames: f32,
}

impl Mean {
    fn push(&mut self, value: f32, most_frames: f32) {
        self.frames = most_frames.min(self.frames + 1.0);
        self.value = crate::level::tame(self.value + (value - self.value) / self.frames);
    }
}

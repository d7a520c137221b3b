//! What leaves the engine besides audio.

use super::midi::ControlChange;
use crate::Contact;

/// One frame of what the engine heard and did, in line with its output.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct ScopeFrame {
    /// The key after its gain and filters; of two channels, the louder.
    pub key: f32,
    /// The key's envelope.
    pub envelope: f32,
    /// The gain before mix and output gain; of two channels, the lower.
    pub gain: f32,
}

/// Watches an [`Engine`](crate::Engine) from inside its `process_with`, on the audio thread.
/// Nothing that it does changes the sound.
pub trait Observer {
    /// A MIDI message is due at `frame` of the block.
    fn control_change(&mut self, _frame: usize, _message: ControlChange) {}

    /// Whether to work out the frontiers and call `scope` and `contact`. Asked once a block.
    fn wants_scope(&self) -> bool {
        false
    }

    /// The next frames. `position` is the first one's index in the input, counted from the last
    /// reset like a [`Contact`]'s; it is negative during the latency.
    fn scope(&mut self, _position: i64, _frames: &[ScopeFrame]) {}

    /// The next point of one of the key's frontiers.
    fn contact(&mut self, _contact: Contact) {}
}

/// Watches nothing.
impl Observer for () {}

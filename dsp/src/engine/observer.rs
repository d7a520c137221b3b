//! What leaves the engine besides audio.

use super::Row;
use super::apply::Lines;
use super::key::louder;
use super::midi::ControlChange;
use crate::Contact;
use crate::clock::PIECE;
use crate::level::greater;

/// One frame of what the engine heard and did, in line with its output.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct ScopeFrame {
    /// The key after its gain and filters; of several channels, the loudest.
    pub key: f32,
    /// The key's envelope.
    pub envelope: f32,
    /// The gain before mix and output gain; of several channels, the lowest.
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

/// The observer, as one block sees it.
pub(super) struct Watch<'a> {
    pub observer: &'a mut dyn Observer,
    pub wants_scope: bool,
    /// The current piece's first frame in the block.
    pub start: usize,
}

impl<'a> Watch<'a> {
    pub fn new(observer: &'a mut dyn Observer) -> Self {
        Self { wants_scope: observer.wants_scope(), observer, start: 0 }
    }

    /// Passes on a piece, if that is wanted.
    #[inline(always)]
    pub fn scope(&mut self, position: i64, key: &[Row], lines: &Lines, length: usize) {
        if !self.wants_scope {
            return;
        }
        let mut frames = [ScopeFrame { key: 0.0, envelope: 0.0, gain: f32::MAX }; PIECE];
        for (channel, key) in key.iter().enumerate() {
            for (index, frame) in frames[..length].iter_mut().enumerate() {
                frame.key = louder(frame.key, key[index]);
                frame.envelope =
                    greater(frame.envelope, lines.envelope(channel, index, key[index]));
                frame.gain = frame.gain.min(lines.gains(channel)[index]);
            }
        }
        self.observer.scope(position, &frames[..length]);
    }
}

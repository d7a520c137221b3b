//! What leaves the engine besides audio.

use super::ride::Moment;
use crate::Contact;

/// One frame of what the engine heard and did, in line with its output.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct ScopeFrame {
    /// The key after its gain and filters; of several channels, the loudest.
    pub key: f32,
    /// The key's envelope.
    pub envelope: f32,
    /// The gain before mix and output gain, with the ceiling's; of several channels or bands, the lowest.
    pub gain: f32,
}

/// What goes with a [`ScopeFrame`]. Of several channels, `main` and `output` are the loudest.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct SoundFrame {
    /// The main, delayed to match the output.
    pub main: f32,
    /// What came out.
    pub output: f32,
    /// The mid of the main's front pair. Unlike the loudest channel, it has a true spectrum.
    pub main_mid: f32,
    /// The same for the key, after its gain and filters.
    pub key_mid: f32,
    /// What the control outputs have: the key's envelope after Scale, Rise and Fall, or Shape's curve.
    pub control: f32,
    /// Whether Voice only is on, and lets the key count.
    pub is_voice: bool,
    /// The lowest and the highest of the main's channels and zero. Unlike the loudest, they never jump.
    pub main_span: [f32; 2],
    /// The same for the output.
    pub output_span: [f32; 2],
    /// The gains below and above the band, before mix and output gain.
    pub outside_gains: [f32; 2],
}

/// A MIDI control change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ControlChange {
    /// From 0 to 15, as on the wire.
    pub channel: u8,
    /// The controller's number.
    pub controller: u8,
    /// From 0 to 127.
    pub value: u8,
}

/// The start or the end of a MIDI note.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// From 0 to 15, as on the wire.
    pub channel: u8,
    /// From 0 to 127.
    pub number: u8,
    /// From 1 to 127, or 0 for its end.
    pub velocity: u8,
}

/// A hit in the key.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Where it starts in the input, counted from the last reset, to half a millisecond.
    pub position: u64,
    /// The peak of its first 40 ms, after the key's gain and filters and without what was sounding.
    pub level_db: f32,
}

/// One playing of Shape's curve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Where it starts in the input, counted from the last reset.
    pub start: f64,
    /// How long it lasts.
    pub length_samples: f64,
}

/// What 10 ms of the input measure, for a [`Survey`](crate::Survey).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LoudnessFrame {
    pub(super) main: Moment,
    pub(super) key: Moment,
    /// The main's highest sample.
    pub(super) peak: f32,
}

/// Watches an [`Engine`](crate::Engine) from inside its `process_with`, on the audio thread.
/// Nothing that it does changes the sound.
pub trait Observer {
    /// A MIDI message is due at `frame` of the block.
    fn control_change(&mut self, _frame: usize, _message: ControlChange) {}

    /// The same for the note of a hit, with Send hits on.
    fn note(&mut self, _frame: usize, _note: Note) {}

    /// Whether to work out the frontiers and call `scope` and `contact`. Asked once a block.
    fn wants_scope(&self) -> bool {
        false
    }

    /// The next frames. `position` is the first one's index in the input, counted from the last
    /// reset like a [`Contact`]'s; it is negative during the latency.
    fn scope(&mut self, _position: i64, _frames: &[ScopeFrame]) {}

    /// The same frames with the main and the output. Unless this is replaced, it calls `scope`.
    fn scope_and_sound(&mut self, position: i64, frames: &[ScopeFrame], _sound: &[SoundFrame]) {
        self.scope(position, frames);
    }

    /// How far Unmask is now cutting each band, in dB; [`band_centres_hz`](crate::band_centres_hz)
    /// says where they are. It comes with the scope.
    fn cuts(&mut self, _cuts_db: &[f32]) {}

    /// The next point of one of the key's frontiers.
    fn contact(&mut self, _contact: Contact) {}

    /// Shape has found a hit in the key, and measured it. That is 40 ms after its start, or 55 ms
    /// through a low-pass.
    fn hit(&mut self, _hit: Hit) {}

    /// The same for a sound that a higher Sensitivity would have taken for a hit.
    fn passed_over(&mut self, _hit: Hit) {}

    /// Shape plays its curve. Beat's comes with the scope, again and again while it is the latest.
    fn sweep(&mut self, _sweep: Sweep) {}

    /// Whether Loudness is to measure even while it rides by a [`Plan`](crate::Plan).
    fn surveys(&self) -> bool {
        false
    }

    /// Loudness has measured another frame.
    fn loudness_frame(&mut self, _frame: LoudnessFrame) {}

    /// The most that the ceiling has taken off the last frames of the scope, in dB, if it is on.
    fn limited(&mut self, _by_db: f32) {}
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
}

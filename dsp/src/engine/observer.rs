//! What leaves the engine besides audio.

use super::apply::{Ceiling, Lines};
use super::key::{Inputs, louder};
use super::midi::ControlChange;
use super::{FRONT, Hit, LoudnessFrame, Sweep};
use crate::Contact;
use crate::clock::PIECE;
use crate::level::{db_to_gain, gain_to_db, greater, lesser, peak};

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
    /// The key's envelope after Scale, Rise and Fall, as the control outputs have it.
    pub control: f32,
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

    /// The same frames with the main and the output. Unless this is replaced, it calls `scope`.
    fn scope_and_sound(&mut self, position: i64, frames: &[ScopeFrame], _sound: &[SoundFrame]) {
        self.scope(position, frames);
    }

    /// How far Unmask is now cutting each band, in dB; [`band_centres_hz`](crate::band_centres_hz)
    /// says where they are. It comes with the scope.
    fn cuts(&mut self, _cuts_db: &[f32]) {}

    /// The next point of one of the key's frontiers.
    fn contact(&mut self, _contact: Contact) {}

    /// Shape has found a hit in the key, and measured it. That is 40 ms after its start.
    fn hit(&mut self, _hit: Hit) {}

    /// Shape plays its curve. Beat's comes with the scope, again and again while it is the latest.
    fn sweep(&mut self, _sweep: Sweep) {}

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

    /// Passes on a piece.
    pub fn show(
        &mut self,
        position: i64,
        inputs: &Inputs,
        (lines, ceiling): (&Lines, Option<&Ceiling>),
        cuts_db: &[f32],
        output: &[&mut [f32]],
        length: usize,
    ) {
        let deepest = db_to_gain(-peak(cuts_db));
        let mut frames = [ScopeFrame { key: 0.0, envelope: 0.0, gain: f32::MAX }; PIECE];
        let mut least_limit = 1.0;
        let mut sound = [SoundFrame::default(); PIECE];
        for (channel, ((key, main), output)) in
            inputs.key().iter().zip(inputs.main()).zip(output.iter().cycle()).enumerate()
        {
            let limits = ceiling.map_or(&[1.0; _], |ceiling| ceiling.gains(channel));
            least_limit = limits[..length].iter().copied().fold(least_limit, lesser);
            let share = if channel < FRONT { 0.5 } else { 0.0 };
            for (frame, envelope) in frames[..length].iter_mut().zip(lines.envelope(channel, key)) {
                frame.envelope = greater(frame.envelope, envelope);
            }
            for (sound, control) in sound[..length].iter_mut().zip(lines.control(channel, key)) {
                sound.control = greater(sound.control, control);
            }
            for (index, (frame, sound)) in frames[..length].iter_mut().zip(&mut sound).enumerate() {
                frame.key = louder(frame.key, key[index]);
                frame.gain =
                    lesser(frame.gain, deepest * lines.gains(channel)[index] * limits[index]);
                sound.main = louder(sound.main, main[index]);
                sound.output = louder(sound.output, output[self.start + index]);
                sound.main_mid += share * main[index];
                sound.key_mid += share * key[index];
            }
        }
        self.observer.scope_and_sound(position, &frames[..length], &sound[..length]);
        self.observer.cuts(cuts_db);
        if ceiling.is_some() {
            self.observer.limited(-gain_to_db(least_limit));
        }
    }
}

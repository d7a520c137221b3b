//! Voice only: tells where the key counts.

use crate::Id;
use crate::clock::PIECE;
use crate::engine::{Change, Layout, Row, Timing};
use crate::parts::Delay;
use crate::voice::VoiceDetector;

/// The key still counts for this long after a voice. Shorter lets go between words; longer lets a door that
/// follows them through.
const HANG_MS: f32 = 250.0;

#[derive(Debug, Clone)]
pub(in crate::engine) struct VoiceGate {
    detector: VoiceDetector,
    is_on: bool,
    is_voice: bool,
    /// The frames for which it will still be open, and the most that they come to.
    open_frames: usize,
    hang_frames: usize,
    are_open: [bool; PIECE],
    /// For the channels of the main and then of the key, if it hears ahead of them.
    delays: Vec<Delay>,
}

impl VoiceGate {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let rows = layout.channels + layout.channels.max(layout.key_channels);
        let delays = (0..rows).filter(|_| timing.foresight_samples > 0);
        Self {
            detector: VoiceDetector::new(timing.grid.sample_rate),
            is_on: false,
            is_voice: false,
            open_frames: 0,
            hang_frames: 0,
            are_open: [false; _],
            delays: delays.map(|_| Delay::new(timing.foresight_samples)).collect(),
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.is_on = false;
        self.delays.iter_mut().for_each(|delay| delay.reset(timing.foresight_samples));
    }

    /// Switched on in mid-flow, it stays open until it has had time to tell.
    pub fn aim(&mut self, Change { settings, timing, is_at_once }: Change) {
        self.hang_frames = timing.grid.samples(HANG_MS) as usize + timing.foresight_samples;
        let is_on = settings.voice_only && settings.uses(Id::VoiceOnly);
        if !std::mem::replace(&mut self.is_on, is_on) && is_on {
            self.detector.reset();
            self.is_voice = false;
            self.open_frames = if is_at_once { 0 } else { self.hang_frames };
        }
    }

    /// For each frame of the piece, while it is on.
    pub fn are_open(&self) -> Option<&[bool; PIECE]> {
        self.is_on.then_some(&self.are_open)
    }

    /// Hears a piece of the `key`, and holds that and the `main` back by its foresight.
    pub fn take_in(&mut self, main: &mut [Row], key: &mut [Row], length: usize) {
        if self.is_on {
            let scores = &mut [0.0; PIECE][..length];
            self.detector.hear(key.iter().map(|row| &row[..length]), scores);
            for (is_open, &mut score) in self.are_open.iter_mut().zip(scores) {
                self.is_voice = VoiceDetector::is_voice(score, self.is_voice);
                self.open_frames = if self.is_voice {
                    self.hang_frames
                } else {
                    self.open_frames.saturating_sub(1)
                };
                *is_open = self.open_frames > 0;
            }
        }
        for (delay, row) in self.delays.iter_mut().zip(main.iter_mut().chain(key)) {
            let new = *row;
            delay.pass(&new[..length], row);
        }
    }
}

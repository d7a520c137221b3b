//! The curves that notes and hits have started.

use std::collections::VecDeque;

use crate::ShapeCurve;
use crate::engine::Sweep;
use crate::level::greater;
use crate::parts::Roomy;

/// The most curves that play at once. A further one takes the place of the oldest.
pub(super) const MOST_VOICES: usize = 32;

/// Times are frames of the main.
#[derive(Debug, Clone, Copy)]
struct Voice {
    sweep: Sweep,
    /// When it is first read. That is after its start if it was known too late for the attack.
    wakes: f64,
    /// The deepest of what it has missed by then, which it makes up until `caught_up`.
    missed_depth: f32,
    caught_up: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Voices {
    playing: Roomy<VecDeque<Voice>>,
    /// Long enough to fill one cell, wherever it starts.
    catching_frames: f64,
}

impl Voices {
    pub fn new(cell_samples: usize) -> Self {
        Self {
            playing: Roomy(VecDeque::with_capacity(MOST_VOICES)),
            catching_frames: 2.0 * cell_samples as f64,
        }
    }

    pub fn clear(&mut self) {
        self.playing.clear();
    }

    /// Starts `curve`. It can be read from `earliest` on.
    pub fn start(&mut self, sweep: Sweep, earliest: f64, curve: &ShapeCurve) {
        // The notes of a chord are one trigger.
        if self.playing.back().is_none_or(|last| last.sweep != sweep) {
            let wakes = sweep.start.max(earliest);
            let missed = (wakes - sweep.start) / sweep.length_samples;
            self.push(sweep, wakes, curve.deepest_until(missed as f32));
        }
    }

    /// Makes up for a `depth` that has been passed over.
    pub fn catch_up(&mut self, earliest: f64, depth: f32) {
        self.push(Sweep { start: earliest, length_samples: f64::MIN_POSITIVE }, earliest, depth);
    }

    fn push(&mut self, sweep: Sweep, wakes: f64, missed_depth: f32) {
        if self.playing.len() == MOST_VOICES {
            self.playing.pop_front();
        }
        let caught_up = wakes + self.catching_frames;
        self.playing.push_back(Voice { sweep, wakes, missed_depth, caught_up });
    }

    /// Drops those that are over at `frame`.
    pub fn pass(&mut self, frame: f64) {
        let is_over = |voice: &mut Voice| {
            frame > greater(voice.sweep.start + voice.sweep.length_samples, voice.caught_up)
        };
        while self.playing.pop_front_if(is_over).is_some() {}
    }

    pub fn depth_at(&self, frame: f64, curve: &ShapeCurve) -> f32 {
        let mut deepest = 0.0;
        for voice in self.playing.iter().filter(|voice| frame >= voice.wakes) {
            let time = (frame - voice.sweep.start) / voice.sweep.length_samples;
            let missed = if frame < voice.caught_up { voice.missed_depth } else { 0.0 };
            deepest = greater(deepest, greater(missed, curve.depth_at(time as f32)));
        }
        deepest
    }
}

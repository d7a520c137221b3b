//! The curves that notes and hits have started.

use std::collections::VecDeque;

use crate::ShapeCurve;
use crate::detector::Grid;
use crate::engine::Sweep;
use crate::level::greater;
use crate::parts::Roomy;

/// The most curves that play at once. A further one takes the place of the oldest.
pub(super) const MOST_VOICES: usize = 32;
/// A note that lasts longer is taken to have lost its end. Shorter lets go of a long pad.
const LONGEST_NOTE_MS: f32 = 30_000.0;

/// A curve as it is played.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub curve: &'a ShapeCurve,
    /// The share of its length that it takes.
    pub length: f64,
}

/// Times are frames of the main.
#[derive(Debug, Clone, Copy)]
struct Voice {
    sweep: Sweep,
    /// The share of the curve's depth that it has.
    strength: f32,
    /// When it is first read. That is after its start if it was known too late for the attack.
    wakes: f64,
    /// It makes up for the deepest of what it has missed by then, or for this, until `caught_up`.
    missed_depth: f32,
    caught_up: f64,
    /// A bit for each note that holds it at its deepest, and when the last of them ends.
    notes: u128,
    let_go: f64,
}

impl Voice {
    #[inline(always)]
    fn depth_at(&self, frame: f64, Reading { curve, length }: Reading) -> f32 {
        let length_frames = length * self.sweep.length_samples;
        let is_plain = self.let_go <= self.sweep.start && frame >= self.caught_up;
        self.strength
            * match is_plain {
                true => curve.depth_at(((frame - self.sweep.start) / length_frames) as f32),
                false => self.held_or_late(frame, curve, length_frames),
            }
    }

    #[inline(never)]
    fn held_or_late(&self, frame: f64, curve: &ShapeCurve, length_frames: f64) -> f32 {
        let time = |from: f64, to: f64| ((to - from) / length_frames) as f32;
        let played = time(self.sweep.start, frame);
        let depth = match (self.let_go > self.sweep.start).then(|| curve.deepest_point()) {
            Some(held) if played >= held.time && frame <= self.let_go => held.depth,
            Some(held) if played >= held.time => {
                curve.depth_at(played.min(held.time + time(self.let_go, frame)))
            }
            _ => curve.depth_at(played),
        };
        match self.missed_depth > 0.0 {
            _ if frame >= self.caught_up => depth,
            true => self.missed_depth,
            false => greater(depth, curve.deepest_until(time(self.sweep.start, self.wakes))),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Voices {
    playing: Roomy<VecDeque<Voice>>,
    /// Long enough to fill one cell, wherever it starts.
    catching_frames: f64,
    longest_frames: f64,
}

impl Voices {
    pub fn new(grid: Grid) -> Self {
        Self {
            playing: Roomy(VecDeque::with_capacity(MOST_VOICES)),
            catching_frames: 2.0 * grid.cell_samples as f64,
            longest_frames: grid.samples(LONGEST_NOTE_MS),
        }
    }

    pub fn clear(&mut self) {
        self.playing.clear();
    }

    /// Starts a curve, which can be read from `earliest` on. `notes` has the bit of the note that holds it, if one does.
    pub fn start(&mut self, sweep: Sweep, earliest: f64, strength: f32, notes: u128) {
        // The notes of a chord are one trigger.
        if self.playing.back().is_none_or(|last| last.sweep != sweep) {
            self.push(sweep, sweep.start.max(earliest), 0.0);
        }
        self.strengthen(strength);
        if let Some(voice) = self.playing.back_mut().filter(|_| notes != 0) {
            voice.notes |= notes;
            voice.let_go = sweep.start + self.longest_frames;
        }
    }

    /// Gives the newest at least this strength.
    pub fn strengthen(&mut self, strength: f32) {
        self.playing
            .back_mut()
            .into_iter()
            .for_each(|voice| voice.strength = voice.strength.max(strength));
    }

    /// Ends `notes`, a bit for each, at `frame`.
    pub fn let_go(&mut self, notes: u128, frame: f64) {
        for voice in self.playing.iter_mut().filter(|voice| voice.notes & notes != 0) {
            voice.notes &= !notes;
            if voice.notes == 0 {
                voice.let_go = voice.let_go.min(frame);
            }
        }
    }

    /// Makes up for a `depth` that has been passed over.
    pub fn catch_up(&mut self, earliest: f64, depth: f32) {
        self.push(Sweep { start: earliest, length_samples: f64::MIN_POSITIVE }, earliest, depth);
        self.strengthen((depth > 0.0).into());
    }

    fn push(&mut self, sweep: Sweep, wakes: f64, missed_depth: f32) {
        if self.playing.len() == MOST_VOICES {
            let oldest = self.playing.iter().position(|voice| voice.notes == 0);
            self.playing.remove(oldest.unwrap_or(0));
        }
        let (caught_up, let_go) = (wakes + self.catching_frames, sweep.start);
        self.playing.push_back(Voice {
            sweep,
            strength: 0.0,
            wakes,
            missed_depth,
            caught_up,
            notes: 0,
            let_go,
        });
    }

    /// Drops the oldest while they are over at `frame`. Any that wait behind a held one are silent.
    #[inline(always)]
    pub fn pass(&mut self, frame: f64) {
        let is_over = |voice: &mut Voice| {
            let end = greater(voice.let_go, voice.sweep.start) + voice.sweep.length_samples;
            frame > greater(end, voice.caught_up)
        };
        while self.playing.pop_front_if(is_over).is_some() {}
    }

    #[inline(always)]
    pub fn depth_at(&self, frame: f64, reading: Reading) -> f32 {
        let mut deepest = 0.0;
        for voice in self.playing.iter().filter(|voice| frame >= voice.wakes) {
            deepest = greater(deepest, voice.depth_at(frame, reading));
        }
        deepest
    }
}

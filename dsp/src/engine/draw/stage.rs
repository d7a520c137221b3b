//! Draws a piece stretch by stretch, and then applies it to the main.

use std::ops::Range;

use super::ceiling::Ceiling;
use super::lines::Lines;
use super::midi::MidiOutput;
use super::output::OutputStage;
use super::scope;
use crate::engine::decide::{Blend, Leap};
use crate::engine::listen::{Heard, Listening};
use crate::engine::observer::Watch;
use crate::engine::{Change, Needs, Timing};

#[derive(Debug, Clone)]
pub(in crate::engine) struct Drawing {
    timing: Timing,
    lines: Lines,
    midi: MidiOutput,
    output: OutputStage,
    ceiling: Ceiling,
    /// The ceiling can stop within a piece, and then still draws the rest of it.
    is_limited: bool,
}

impl Drawing {
    pub fn new(timing: Timing, channels: usize) -> Self {
        Self {
            timing,
            lines: Lines::new(channels),
            midi: MidiOutput::new(timing.grid),
            output: OutputStage::new(timing, channels),
            ceiling: Ceiling::new(timing, channels),
            is_limited: false,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.lines.reset();
        self.midi.reset(timing.grid);
        self.ceiling.reset(timing);
    }

    pub fn aim(&mut self, change: Change) {
        self.lines.aim(change.settings);
        self.midi.aim(change.settings);
        self.output.aim(change);
        self.ceiling.aim(change);
    }

    pub fn needs(&self) -> Needs {
        self.output.needs()
    }

    pub fn leap(&mut self, leap: Leap) {
        self.lines.leap(leap);
    }

    pub fn start_piece(&mut self, is_by_channel: bool, needs: Needs) {
        self.lines.start_piece(is_by_channel, needs);
        self.is_limited = self.ceiling.is_running();
    }

    pub fn draw(&mut self, heard: &Heard, blend: &Blend, watch: &mut Watch) {
        self.lines.draw(heard, blend);
        if self.is_limited {
            self.ceiling.draw(heard, &blend.envelopes);
        }
        self.midi.send(&heard.stretch, blend, watch);
    }

    /// Makes `frames` of `block` from the piece that has been drawn.
    pub fn apply(
        &mut self,
        listening: &Listening,
        blend: &Blend,
        block: &mut [&mut [f32]],
        frames: Range<usize>,
        watch: &mut Watch,
    ) {
        let inputs = &listening.inputs;
        let cuts = inputs.needs.contains(Needs::CHANNELS).then_some(&blend.changes[..]);
        self.output.process(inputs, &self.lines, cuts, block, frames.clone());
        if self.is_limited {
            self.ceiling.limit(&self.lines, block, frames.clone());
        }
        if watch.wants_scope {
            let behind =
                frames.len() + self.timing.lookahead_samples + self.timing.foresight_samples;
            let position = listening.position() as i64 - behind as i64;
            let gains = (&self.lines, self.is_limited.then_some(&self.ceiling), &blend.cuts_db[..]);
            scope::show(watch.observer, position, inputs, gains, block, frames);
        }
    }
}

//! Takes in a piece, and gives it out stretch by stretch with its levels.

use std::ops::Range;

use super::detectors::Detectors;
use super::inputs::Inputs;
use super::pause::Pause;
use super::peaks::Known;
use super::rows::Rows;
use crate::batch::BATCH;
use crate::clock::{Clock, PIECE, Stretch};
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, Needs, Timing};

/// A stretch, and all that is known of it.
pub(in crate::engine) struct Heard<'a> {
    pub stretch: Stretch<'a>,
    pub rows: Rows,
    pub inputs: &'a Inputs,
    pub detectors: &'a Detectors,
    /// Whether a pause ends with it, so that all detectors start afresh.
    pub ends_pause: bool,
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Listening {
    rows: Rows,
    pub inputs: Inputs,
    clock: Clock,
    pause: Pause,
    detectors: Detectors,
}

impl Listening {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let rows = Rows { channels: layout.channels };
        Self {
            rows,
            inputs: Inputs::new(timing, layout),
            clock: Clock::new(timing.grid, 2 * rows.lanes(), PIECE),
            pause: Pause::new(timing.grid),
            detectors: Detectors::new(timing, rows),
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.inputs.reset(timing);
        self.clock.reset();
        self.pause = Pause::new(timing.grid);
        self.detectors.reset(timing);
    }

    /// The sources have needed one thing `until_now`, and the chosen one needs another `from_now`.
    pub fn aim(&mut self, change: Change, until_now: Needs, from_now: Needs) {
        self.rows.clear_unneeded(&mut self.clock, until_now | self.detectors.needs());
        self.inputs.aim(change, until_now, from_now);
        self.detectors.aim(change, from_now);
    }

    /// The frames that it has given out since the last reset.
    pub fn position(&self) -> u64 {
        self.clock.position()
    }

    pub fn longest_piece(&self) -> usize {
        self.inputs.longest_piece()
    }

    /// Whether the gain may leap, as the main has been silent for longer than its delay.
    pub fn is_main_silent(&self) -> bool {
        self.inputs.is_main_silent()
    }

    pub fn has_levels_by_channel(&self) -> bool {
        self.detectors.needs().contains(Needs::OWN_LANES)
    }

    /// The latest that has been known of the key.
    pub fn known(&self) -> Known {
        self.detectors.finder.latest
    }

    /// Forgets what is known of the key's peaks.
    pub fn forget(&mut self) {
        self.detectors.finder.forget();
    }

    /// Starts a cell, and the detectors, with the next piece.
    pub fn count_afresh(&mut self) {
        self.clock.count_afresh();
        self.detectors.restart();
    }

    /// Takes `frames` of a block as the next piece.
    pub fn take_in(
        &mut self,
        block: &[&mut [f32]],
        sidechain: &[&[f32]],
        frames: Range<usize>,
        needs: Needs,
    ) {
        let needs = needs | self.detectors.needs();
        self.inputs.take_in(block, sidechain, frames, needs, &mut self.clock);
    }

    /// The next stretch, until the piece is over. The `needs` may be fewer than the piece's were.
    pub fn listen(&mut self, needs: Needs, watch: &mut Watch) -> Option<Heard<'_>> {
        if self.clock.is_piece_over() {
            return None;
        }
        let needs = needs | self.detectors.needs();
        let linked = [self.rows.key(Rows::LINKED), self.rows.main(Rows::LINKED)];
        let (stretch, ends_pause) = self.pause.take(
            &mut self.clock,
            &linked[..if needs.has_main() { 2 } else { 1 }],
            if needs.contains(Needs::SINGLE_CELLS) { 1 } else { BATCH },
            !needs.contains(Needs::STEADY_CELLS),
        );
        self.detectors.mute(&stretch, self.inputs.voice.are_open());
        let mut report = |contact| watch.observer.contact(contact);
        self.detectors.run(&stretch, needs, watch.wants_scope.then_some(&mut report as _));
        if ends_pause {
            self.detectors.restart();
        }
        let (rows, inputs, detectors) = (self.rows, &self.inputs, &self.detectors);
        Some(Heard { stretch, rows, inputs, detectors, ends_pause })
    }
}

//! The time that the stages have to work with.

use crate::Settings;
use crate::detector::Grid;
use crate::parts::GLIDE_MS;

#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub grid: Grid,
    pub lookahead_samples: usize,
    pub lookahead_cells: usize,
    /// How much further the main is delayed, so that a long attack can be over by the onset.
    pub ahead_cells: usize,
    /// How long a changed setting takes to arrive.
    pub glide_cells: u32,
}

impl Timing {
    pub fn new(grid: Grid, lookahead_samples: usize, ahead_cells: usize) -> Self {
        Self {
            grid,
            lookahead_samples,
            lookahead_cells: lookahead_samples / grid.cell_samples,
            ahead_cells,
            glide_cells: grid.cells(GLIDE_MS).ceil() as u32,
        }
    }

    pub fn latency_samples(self) -> usize {
        self.lookahead_samples + self.ahead_cells * self.grid.cell_samples
    }

    /// How long a detector that has just started takes to be right: the lookahead, and a little for
    /// the envelope to settle.
    pub fn warm_up_cells(self) -> u32 {
        self.lookahead_cells as u32 + self.glide_cells
    }

    /// While a law needs the main, the levels come this many cells early, for its ramps. They use
    /// only three, but with more lookahead the envelopes fall otherwise than in saved sessions.
    pub fn early_cells(self) -> usize {
        (self.lookahead_cells + 2) / 4
    }
}

/// New settings, as the stages get them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Change<'a> {
    pub settings: &'a Settings,
    pub timing: Timing,
    /// No audio has passed since the last reset, so nothing need glide.
    pub is_at_once: bool,
}

impl Change<'_> {
    /// The steps of a glide at cell rate.
    pub fn cells(self) -> u32 {
        if self.is_at_once { 0 } else { self.timing.glide_cells }
    }

    /// The same at sample rate.
    pub fn samples(self) -> u32 {
        if self.is_at_once { 0 } else { self.timing.grid.samples(GLIDE_MS) as u32 }
    }
}

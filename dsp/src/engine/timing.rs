//! The time that the stages have to work with.

use crate::detector::Grid;
use crate::parts::GLIDE_MS;
use crate::{Lookahead, Settings};

#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub grid: Grid,
    pub lookahead_samples: usize,
    pub lookahead_cells: usize,
    /// How much further the main is delayed, so that a long attack can be over by the onset.
    pub ahead_cells: usize,
    /// How far Voice only hears ahead of all else. The stages get both inputs that much later.
    pub foresight_samples: usize,
    /// How long a changed setting takes to arrive.
    pub glide_cells: u32,
}

impl Timing {
    /// With no lookahead.
    pub fn new(grid: Grid, ahead_cells: usize, foresight_samples: usize) -> Self {
        let glide_cells = grid.cells(GLIDE_MS).ceil() as u32;
        Self {
            grid,
            lookahead_samples: 0,
            lookahead_cells: 0,
            ahead_cells,
            foresight_samples,
            glide_cells,
        }
    }

    pub fn with(self, lookahead: Lookahead) -> Self {
        let lookahead_samples = self.grid.latency(lookahead);
        Self {
            lookahead_samples,
            lookahead_cells: lookahead_samples / self.grid.cell_samples,
            ..self
        }
    }

    /// From the stages' inputs to the output.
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

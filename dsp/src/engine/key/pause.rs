//! Notices digital silence, so that cells can be counted from the first sound after it. The result
//! is then the same however long the host ran before: every bounce is alike, and like the command
//! line's.

use crate::clock::Clock;
use crate::detector::Grid;
use crate::level::peak;

/// Shorter forgets a bass line's period between its notes; longer leaves a bounce tied to what was
/// played before it.
const PAUSE_MS: f32 = 1000.0;

#[derive(Debug)]
pub(in crate::engine) struct Pause {
    pause_cells: u32,
    /// Cells of silence still needed to make a pause.
    cells_to_go: u32,
}

impl Pause {
    /// Starts in a pause.
    pub fn new(grid: Grid) -> Self {
        Self { pause_cells: grid.cells(PAUSE_MS) as u32, cells_to_go: 0 }
    }

    /// If a pause ends in the rest of the current cell, the number of frames until it does.
    #[inline(always)]
    pub fn ends_after(
        &mut self,
        clock: &Clock,
        heard_rows: &[usize],
        length: usize,
    ) -> Option<usize> {
        if self.cells_to_go > 0 {
            return None;
        }
        let first_sound =
            |&row: &usize| clock.coming(row, length).iter().position(|&sample| sample != 0.0);
        heard_rows
            .iter()
            .filter_map(first_sound)
            .min()
            .inspect(|_| self.cells_to_go = self.pause_cells)
    }

    /// How many of the whole cells after the one that was last taken are sure not to end a pause.
    #[inline(always)]
    pub fn cells_clear(&self, clock: &Clock, heard_rows: &[usize], length: usize) -> usize {
        let ahead = clock.cells_ahead(length);
        let is_silent = |&row: &usize| peak(clock.cells(row, 1 + ahead)) == 0.0;
        if self.cells_to_go as usize >= ahead || heard_rows.iter().all(is_silent) {
            ahead
        } else {
            self.cells_to_go as usize
        }
    }

    /// Takes the cell that `clock` has just ended.
    #[inline(always)]
    pub fn step(&mut self, clock: &Clock, heard_rows: &[usize]) {
        let is_silent = clock.cell(heard_rows[0])[0] == 0.0
            && heard_rows.iter().all(|&row| peak(clock.cell(row)) == 0.0);
        self.cells_to_go =
            if is_silent { self.cells_to_go.saturating_sub(1) } else { self.pause_cells };
    }
}

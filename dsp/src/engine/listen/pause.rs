//! Notices digital silence, so that cells can be counted from the first sound after it. The result
//! is then the same however long the host ran before: every bounce is alike, and like the command
//! line's.

use crate::clock::{Clock, Stretch};
use crate::detector::Grid;
use crate::level::peak;

/// Shorter forgets a bass line's period between its notes; longer leaves a bounce tied to what was
/// played before it.
const PAUSE_MS: f32 = 1000.0;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Pause {
    pause_cells: usize,
    /// Cells of silence still needed to make a pause.
    cells_to_go: usize,
}

impl Pause {
    /// Starts in a pause.
    pub fn new(grid: Grid) -> Self {
        Self { pause_cells: grid.cells(PAUSE_MS) as usize, cells_to_go: 0 }
    }

    /// Takes a stretch of at most `most_cells` from `clock`, and says whether a pause ends with it. No
    /// pause starts or ends inside one. Unless it `may_count_afresh`, a pause ends unnoticed.
    pub fn take<'a>(
        &mut self,
        clock: &'a mut Clock,
        heard_rows: &[usize],
        most_cells: usize,
        may_count_afresh: bool,
    ) -> (Stretch<'a>, bool) {
        let clear_cells = match self.cells_to_go {
            0 => match frames_before_sound(clock, heard_rows) {
                Some(frames) if clock.cells_in(frames) == 0 => {
                    self.cells_to_go = self.pause_cells;
                    if may_count_afresh {
                        return (clock.take_and_count_afresh(frames), true);
                    }
                    1
                }
                Some(frames) => clock.cells_in(frames),
                None => most_cells,
            },
            cells => cells,
        };
        let stretch = clock.take(most_cells.min(clear_cells));
        let is_silent = |&cell: &usize| {
            stretch.cell(heard_rows[0], cell)[0] == 0.0
                && heard_rows.iter().all(|&row| peak(stretch.cell(row, cell)) == 0.0)
        };
        let silent_cells = (0..stretch.cells).rev().take_while(is_silent).count();
        if silent_cells < stretch.cells {
            self.cells_to_go = self.pause_cells;
        }
        self.cells_to_go = self.cells_to_go.saturating_sub(silent_cells);
        (stretch, false)
    }
}

fn frames_before_sound(clock: &Clock, heard_rows: &[usize]) -> Option<usize> {
    let rows = heard_rows.iter().map(|&row| clock.coming(row)).filter(|row| peak(row) > 0.0);
    rows.filter_map(|row| row.iter().position(|&sample| sample != 0.0)).min()
}

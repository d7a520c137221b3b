//! Lets Unmask rest while its key is silent, which on most tracks is most of the time.

use crate::detector::Grid;
use crate::level::peak;

/// -80 dB. Under this no threshold lets a key cut anything.
const SILENT: f32 = 1e-4;
/// Sooner sleeps between the hits of a slow beat, each of which would then find cold bells.
const PATIENCE_MS: f32 = 750.0;

#[derive(Debug, Clone)]
pub(super) struct Sleep {
    patience_cells: u32,
    silent_cells: u32,
    is_asleep: bool,
}

impl Sleep {
    /// Starts awake.
    pub fn new(grid: Grid) -> Self {
        Self { patience_cells: grid.cells(PATIENCE_MS) as u32, silent_cells: 0, is_asleep: false }
    }

    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// Takes a cell of the key. It falls asleep only once all cuts are over.
    pub fn hear(&mut self, key: &[f32], is_at_rest: impl FnOnce() -> bool) {
        let is_silent = key[0].abs() <= SILENT && peak(key) <= SILENT;
        self.silent_cells = if is_silent { self.silent_cells.saturating_add(1) } else { 0 };
        self.is_asleep = self.silent_cells > self.patience_cells && is_at_rest();
    }

    /// The first of these samples of the key that would wake it.
    pub fn first_sound(key: &[f32]) -> Option<usize> {
        (peak(key) > SILENT).then(|| key.iter().position(|sample| sample.abs() > SILENT))?
    }
}

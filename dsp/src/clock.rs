//! Turns blocks of any length into cells, for the detector and the engine.

use std::ops::Range;

use crate::detector::Grid;
use crate::simd::VECTOR;

/// A block is worked through in pieces of at most this many frames, so that nothing needs room that
/// depends on the block size.
pub(crate) const PIECE: usize = 256;

/// Keeps some signals, its rows, until their cells are whole. A piece is started, written, and then
/// taken stretch by stretch.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    cell_samples: usize,
    shares: Vec<f32>,
    /// Each row has the start of an unfinished cell, then the piece. They move back when it is full.
    samples: Vec<f32>,
    row_samples: usize,
    /// Where in a row the current cell starts, and how much of it has been taken.
    cell_start: usize,
    filled: usize,
    /// The frames of the piece that have not been taken.
    left: Range<usize>,
    /// Frames taken since the last reset.
    position: u64,
}

impl Clock {
    /// It has room for pieces of `piece_frames`.
    pub fn new(grid: Grid, rows: usize, piece_frames: usize) -> Self {
        let row_samples = (grid.cell_samples + piece_frames).next_multiple_of(8);
        Self {
            cell_samples: grid.cell_samples,
            shares: (0..grid.cell_samples + VECTOR)
                .map(|index| index as f32 / grid.cell_samples as f32)
                .collect(),
            samples: vec![0.0; rows * row_samples],
            row_samples,
            cell_start: 0,
            filled: 0,
            left: 0..0,
            position: 0,
        }
    }

    pub fn reset(&mut self) {
        self.filled = 0;
        self.position = 0;
    }

    /// Drops the unfinished cell, so that one starts with the next piece.
    pub fn count_afresh(&mut self) {
        self.filled = 0;
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Makes the unfinished cell of `row` silent.
    pub fn clear(&mut self, row: usize) {
        self.samples[row * self.row_samples + self.cell_start..][..self.filled].fill(0.0);
    }

    pub fn start_piece(&mut self, length: usize) {
        debug_assert!(self.is_piece_over(), "some of the last piece was not taken");
        debug_assert!(self.cell_samples + length <= self.row_samples);
        let unfinished = self.cell_start..self.cell_start + self.filled;
        if unfinished.end + length > self.row_samples {
            self.samples
                .chunks_exact_mut(self.row_samples)
                .for_each(|row| row.copy_within(unfinished.clone(), 0));
            self.cell_start = 0;
        }
        self.left = 0..length;
    }

    /// The room for the piece in each row.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        debug_assert!(self.left.start == 0, "some of the piece has been taken");
        let start = self.cell_start + self.filled;
        let piece = start..start + self.left.len();
        self.samples.chunks_mut(self.row_samples).map(move |row| &mut row[piece.clone()])
    }

    /// What has not been taken of the piece in `row`.
    pub fn coming(&self, row: usize) -> &[f32] {
        &self.samples[row * self.row_samples + self.cell_start + self.filled..][..self.left.len()]
    }

    /// How many cells would end within the next `frames`.
    pub fn cells_in(&self, frames: usize) -> usize {
        // Many processors divide 32 bits in a third of the time.
        ((self.filled + frames) as u32 / self.cell_samples as u32) as usize
    }

    pub fn is_piece_over(&self) -> bool {
        self.left.is_empty()
    }

    /// Takes up to the end of `most_cells`, or else what is left of the piece.
    pub fn take(&mut self, most_cells: usize) -> Stretch<'_> {
        debug_assert!(most_cells > 0 && !self.is_piece_over());
        let cells = self.cells_in(self.left.len()).min(most_cells);
        let whole = cells * self.cell_samples;
        let frames = if cells == most_cells { whole - self.filled } else { self.left.len() };
        self.advance(frames, cells, whole)
    }

    /// Takes `frames` that end no cell, and drops the unfinished one, so that a cell starts after them.
    pub fn take_and_count_afresh(&mut self, frames: usize) -> Stretch<'_> {
        debug_assert!(self.cells_in(frames) == 0);
        self.advance(frames, 0, self.filled + frames)
    }

    /// `next_cell` is how far the current cell's start moves on.
    fn advance(&mut self, frames: usize, cells: usize, next_cell: usize) -> Stretch<'_> {
        let stretch = Stretch {
            frames: self.left.start..self.left.start + frames,
            cells,
            position: self.position - self.filled as u64,
            offset: self.filled,
            shares: &self.shares,
            cell_samples: self.cell_samples,
            samples: &self.samples[self.cell_start..],
            row_samples: self.row_samples,
        };
        self.cell_start += next_cell;
        self.filled = self.filled + frames - next_cell;
        self.left.start += frames;
        self.position += frames as u64;
        stretch
    }
}

/// A part of a piece whose cells are decided together.
#[derive(Debug, Clone)]
pub(crate) struct Stretch<'a> {
    /// Its frames in the piece.
    pub frames: Range<usize>,
    /// How many cells it ends.
    pub cells: usize,
    /// Where its first cell starts in the input, counted from the last reset.
    pub position: u64,
    /// How many samples of that cell came before it.
    pub offset: usize,
    /// How far through a cell each of its samples is, and a vector more.
    pub shares: &'a [f32],
    cell_samples: usize,
    samples: &'a [f32],
    row_samples: usize,
}

impl Stretch<'_> {
    /// The cells of `row` that it ends, whole.
    pub fn whole_cells(&self, row: usize) -> &[f32] {
        &self.samples[row * self.row_samples..][..self.cells * self.cell_samples]
    }

    /// One of those.
    pub fn cell(&self, row: usize, cell: usize) -> &[f32] {
        &self.whole_cells(row)[cell * self.cell_samples..][..self.cell_samples]
    }

    /// The samples of `row` in one of its spans.
    pub fn samples(&self, row: usize, span: &Span) -> &[f32] {
        let start = self.offset + span.frames.start - self.frames.start;
        &self.samples[row * self.row_samples + start..][..span.frames.len()]
    }

    /// Its part of each cell.
    #[inline(always)]
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let (mut start, mut offset, mut cells) = (self.frames.start, self.offset, 0..self.cells);
        std::iter::from_fn(move || {
            let end = self.frames.end.min(start + self.cell_samples - offset);
            (start < end).then(|| Span {
                frames: std::mem::replace(&mut start, end)..end,
                offset: std::mem::take(&mut offset),
                ends: cells.next(),
            })
        })
    }
}

/// The part of a stretch that lies in one cell.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    /// Its frames in the piece.
    pub frames: Range<usize>,
    /// How many samples of the cell came before it.
    pub offset: usize,
    /// Which of the stretch's cells it ends, if any.
    pub ends: Option<usize>,
}

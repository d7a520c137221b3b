//! Turns blocks of any length into cells, for the detector and the engine.

use std::ops::Range;

use crate::detector::Grid;

/// A block is worked through in pieces of at most this many frames, so that nothing needs room that
/// depends on the block size.
pub(crate) const PIECE: usize = 256;

/// The part of a piece that lies in one cell.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    /// Its frames in the piece.
    pub frames: Range<usize>,
    /// How many samples of the cell came before it.
    pub offset: usize,
    pub ends_cell: bool,
}

/// Keeps some signals, its rows, until their cells are whole. Write a piece with
/// [`rows_mut`](Self::rows_mut), then call [`next`](Self::next) until there is no more.
#[derive(Debug)]
pub(crate) struct Clock {
    cell_samples: usize,
    /// Each row has the start of an unfinished cell, then the piece.
    samples: Vec<f32>,
    row_samples: usize,
    /// Where in a row the current cell starts, and how much of it has been passed.
    cell_start: usize,
    filled: usize,
    /// How much of the piece has been passed.
    done: usize,
    /// Frames before the piece, since the last reset.
    position: u64,
    /// The position from which cells are counted.
    origin: u64,
}

impl Clock {
    pub fn new(grid: Grid, rows: usize) -> Self {
        let row_samples = (grid.cell_samples + PIECE).next_multiple_of(8);
        Self {
            cell_samples: grid.cell_samples,
            samples: vec![0.0; rows * row_samples],
            row_samples,
            cell_start: 0,
            filled: 0,
            done: 0,
            position: 0,
            origin: 0,
        }
    }

    pub fn reset(&mut self) {
        self.filled = 0;
        self.position = 0;
        self.origin = 0;
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn origin(&self) -> u64 {
        self.origin
    }

    /// Makes the unfinished cell of `row` silent.
    pub fn clear(&mut self, row: usize) {
        self.samples[row * self.row_samples..][..self.filled].fill(0.0);
    }

    /// The room in each row for a piece of `length` frames.
    #[inline(always)]
    pub fn rows_mut(&mut self, length: usize) -> impl Iterator<Item = &mut [f32]> {
        let piece = self.filled..self.filled + length;
        self.samples.chunks_exact_mut(self.row_samples).map(move |row| &mut row[piece.clone()])
    }

    /// The rest of the current cell in `row`, as far as a piece of `length` frames has it.
    #[inline(always)]
    pub fn coming(&self, row: usize, length: usize) -> &[f32] {
        let count = (length - self.done).min(self.cell_samples - self.filled);
        &self.samples[row * self.row_samples + self.cell_start + self.filled..][..count]
    }

    /// Drops the unfinished cell, so that the next one starts `silent` frames on. Returns the span
    /// of those frames.
    pub fn count_afresh(&mut self, silent: usize) -> Span {
        let span =
            Span { frames: self.done..self.done + silent, offset: self.filled, ends_cell: false };
        self.cell_start += self.filled + silent;
        self.filled = 0;
        self.done += silent;
        self.origin = self.position + self.done as u64;
        span
    }

    /// The next span of a piece of `length` frames. After the last, it gets ready for a new piece.
    #[inline(always)]
    pub fn next(&mut self, length: usize) -> Option<Span> {
        if self.done == length {
            if self.cell_start > 0 && self.filled > 0 {
                let unfinished = self.cell_start..self.cell_start + self.filled;
                self.samples
                    .chunks_exact_mut(self.row_samples)
                    .for_each(|row| row.copy_within(unfinished.clone(), 0));
            }
            self.cell_start = 0;
            self.done = 0;
            self.position += length as u64;
            return None;
        }
        let count = (length - self.done).min(self.cell_samples - self.filled);
        let ends_cell = self.filled + count == self.cell_samples;
        let span = Span { frames: self.done..self.done + count, offset: self.filled, ends_cell };
        self.done += count;
        self.filled += count;
        if ends_cell {
            self.cell_start += self.cell_samples;
            self.filled = 0;
        }
        Some(span)
    }

    /// The samples of `row` in the span that was last given.
    #[inline(always)]
    pub fn passed(&self, row: usize, span: &Span) -> &[f32] {
        let end = row * self.row_samples + self.cell_start + self.filled;
        &self.samples[end - span.frames.len()..end]
    }

    /// The cell of `row` that the last span has ended.
    #[inline(always)]
    pub fn cell(&self, row: usize) -> &[f32] {
        self.cells(row, 1)
    }

    /// `count` cells from that one on.
    #[inline(always)]
    pub fn cells(&self, row: usize, count: usize) -> &[f32] {
        &self.samples[row * self.row_samples + self.cell_start - self.cell_samples..]
            [..count * self.cell_samples]
    }

    /// How many whole cells come after that one, in a piece of `length` frames.
    #[inline(always)]
    pub fn cells_ahead(&self, length: usize) -> usize {
        (length - self.done) / self.cell_samples
    }
}

//! Rows at a rate of their own, each of which stands for all the frames until the next.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::Block;

pub(super) struct Rows {
    sample_rate: f64,
    rows_per_second: f64,
    /// Frames taken, and rows given.
    frames: u64,
    rows: u64,
    /// The row that is being gathered, by channel.
    extremes: Vec<f32>,
}

impl Rows {
    pub fn new(sample_rate: f64, rows_per_second: Option<f64>) -> Result<Self> {
        let rows_per_second = rows_per_second.unwrap_or(sample_rate);
        ensure!(
            rows_per_second > 0.0 && rows_per_second <= sample_rate,
            "the rate of its rows must be above 0 and at most the audio's {sample_rate} Hz"
        );
        Ok(Self { sample_rate, rows_per_second, frames: 0, rows: 0, extremes: Vec::new() })
    }

    /// Gives `row` the time and the values of each row that these frames complete. A value is the one
    /// that is furthest from zero in its interval, so that no peak is lost.
    pub fn push(&mut self, block: &Block, frames: Range<usize>, mut row: impl FnMut(f64, &[f32])) {
        let mut start = frames.start;
        while start < frames.end {
            let due = (((self.rows + 1) as f64 / self.rows_per_second * self.sample_rate).round()
                as u64)
                .max(self.frames + 1);
            let end = frames.end.min(start.saturating_add((due - self.frames) as usize));
            self.extremes.resize(block.len(), 0.0);
            for (extreme, channel) in self.extremes.iter_mut().zip(block) {
                *extreme = channel[start..end].iter().fold(*extreme, |most, &sample| {
                    if sample.abs() > most.abs() { sample } else { most }
                });
            }
            self.frames += (end - start) as u64;
            start = end;
            if self.frames == due {
                self.finish(&mut row);
            }
        }
    }

    /// Gives `row` what has been gathered, if anything has.
    pub fn finish(&mut self, mut row: impl FnMut(f64, &[f32])) {
        if !self.extremes.is_empty() {
            row(self.rows as f64 / self.rows_per_second, &self.extremes);
            self.rows += 1;
            self.extremes.clear();
        }
    }
}

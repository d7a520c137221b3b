//! Draws the gain and the envelope across each cell.

use crate::clock::Span;
use crate::engine::Row;
use crate::engine::gain::Reading;
use crate::level::{SILENCE_DB, amplitude, db_to_gain, greater};

/// A value at the start and at the end of the current cell.
#[derive(Debug, Clone, Copy)]
struct Line {
    from: f32,
    to: f32,
}

impl Line {
    #[inline(always)]
    fn extend(&mut self, to: f32) {
        *self = Self { from: self.to, to };
    }

    #[inline(always)]
    fn draw(self, row: &mut Row, span: &Span, cell_samples: usize) {
        let slope = (self.to - self.from) / cell_samples as f32;
        for (value, index) in row[span.frames.clone()].iter_mut().zip(span.offset as i32..) {
            *value = self.from + slope * index as f32;
        }
    }
}

#[derive(Debug)]
pub(in crate::engine) struct Lines {
    cell_samples: usize,
    /// By channel: the gain, and the envelope in dB.
    lines: Vec<(Line, Line)>,
    /// One piece of each, by channel, in line with the delayed main.
    pub gains: Vec<Row>,
    pub envelopes: Vec<Row>,
}

const REST: (Line, Line) =
    (Line { from: 1.0, to: 1.0 }, Line { from: SILENCE_DB as f32, to: SILENCE_DB as f32 });

impl Lines {
    pub fn new(cell_samples: usize, channels: usize) -> Self {
        Self {
            cell_samples,
            lines: vec![REST; channels],
            gains: vec![[0.0; _]; channels],
            envelopes: vec![[0.0; _]; channels],
        }
    }

    pub fn reset(&mut self) {
        self.lines.fill(REST);
    }

    /// Starts the next cell, with a reading for each channel or one for all.
    #[inline(always)]
    pub fn extend(&mut self, readings: &[Reading]) {
        let mut latest = (1.0, 0.0);
        for (channel, (gain, envelope)) in self.lines.iter_mut().enumerate() {
            if let Some(reading) = readings.get(channel) {
                latest = (db_to_gain(reading.gain_db), reading.key_db);
            }
            gain.extend(latest.0);
            envelope.extend(latest.1);
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, span: &Span, needs_envelope: bool) {
        for ((gain, _), row) in self.lines.iter().zip(&mut self.gains) {
            gain.draw(row, span, self.cell_samples);
        }
        if needs_envelope {
            for ((_, Line { from, to }), row) in self.lines.iter().zip(&mut self.envelopes) {
                Line { from: amplitude((*from).into()), to: amplitude((*to).into()) }.draw(
                    row,
                    span,
                    self.cell_samples,
                );
            }
        }
    }

    /// The loudest channel's, at the end of the current cell.
    #[inline(always)]
    pub fn envelope_db(&self) -> f32 {
        self.lines
            .iter()
            .fold(SILENCE_DB as f32, |loudest, (_, envelope)| greater(envelope.to, loudest))
    }
}

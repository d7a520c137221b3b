//! Draws the gain and the envelope across each cell.

use super::guard::Guard;
use crate::Side;
use crate::clock::{Clock, PIECE, Span};
use crate::engine::gain::Readings;
use crate::engine::key::Rows;
use crate::level::{SILENCE_DB, greater};
use crate::simd::*;

type PaddedRow = [f32; PIECE + LANES];

/// A value at the start and at the end of the current cell.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Line {
    from: f32,
    to: f32,
    /// How much more it rises in this cell than in the last. It is drawn as a parabola through all
    /// three points, since the corners of straight lines would be the loudest click that is left.
    bend: f32,
}

impl Line {
    const fn flat(value: f32) -> Self {
        Self { from: value, to: value, bend: 0.0 }
    }

    #[inline(always)]
    fn extend(&mut self, to: f32) {
        let rise = to - self.to;
        // More would overshoot.
        let most = rise.abs();
        *self = Self {
            from: self.to,
            to,
            bend: greater(-most, -greater(-most, self.to - self.from - rise)),
        };
    }

    /// May also write a few samples past the span, which the next one writes again.
    #[inline(always)]
    fn draw<S: Simd>(self, simd: S, row: &mut PaddedRow, span: &Span, shares: &[f32]) {
        let (slope, curve) = (self.to - self.from - 0.5 * self.bend, 0.5 * self.bend);
        unrolled(
            span.frames.len(),
            #[inline(always)]
            |length| {
                let length = length.next_multiple_of(LANES);
                let (row, shares) =
                    (&mut row[span.frames.start..][..length], &shares[span.offset..][..length]);
                for (group, shares) in row.as_chunks_mut().0.iter_mut().zip(shares.as_chunks().0) {
                    let share = f32x8::load_array_ref(simd, shares);
                    (share * (share * curve + slope) + self.from).store_array(group);
                }
            },
        );
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Channel {
    gain: Line,
    envelope: Line,
    /// Before the link, at the end of the cell.
    envelope_db: f32,
    guard: Guard,
}

const REST: Channel = Channel {
    gain: Line::flat(1.0),
    envelope: Line::flat(0.0),
    envelope_db: SILENCE_DB as f32,
    guard: Guard::NEW,
};

#[derive(Debug)]
pub(in crate::engine) struct Lines {
    /// How far through a cell each of its samples is, and a few more.
    shares: Vec<f32>,
    rows: Rows,
    /// The half of the key that is being followed.
    pub side: Side,
    channels: Vec<Channel>,
    /// Whether the latest reading was for all channels.
    is_linked: bool,
    /// How many channels are drawn in this piece: one while they are all alike.
    drawn: usize,
    /// One piece of each, by channel, in line with the delayed main.
    gains: Vec<PaddedRow>,
    envelopes: Vec<PaddedRow>,
}

impl Lines {
    pub fn new(cell_samples: usize, rows: Rows) -> Self {
        Self {
            shares: (0..cell_samples + LANES)
                .map(|index| index as f32 / cell_samples as f32)
                .collect(),
            rows,
            channels: vec![REST; rows.channels],
            side: Side::Both,
            is_linked: true,
            drawn: 1,
            gains: vec![[0.0; _]; rows.channels],
            envelopes: vec![[0.0; _]; rows.channels],
        }
    }

    pub fn reset(&mut self) {
        self.channels.fill(REST);
        self.is_linked = true;
        self.drawn = 1;
    }

    /// `stays_linked` says that each reading of the piece will be for all channels.
    #[inline(always)]
    pub fn start_piece(&mut self, stays_linked: bool) {
        let first = self.channels[0];
        self.channels[self.drawn..].fill(first);
        let are_alike =
            stays_linked && self.is_linked && self.channels.iter().all(|channel| *channel == first);
        self.drawn = if are_alike { 1 } else { self.channels.len() };
    }

    #[inline(always)]
    pub fn gains(&self, channel: usize) -> &PaddedRow {
        &self.gains[channel.min(self.drawn - 1)]
    }

    /// The envelope through the piece, never under the `key`.
    #[inline(always)]
    pub fn envelope(&self, channel: usize, key: &[f32]) -> impl Iterator<Item = f32> {
        let [upper, lower] = self.side.halves();
        let frames = self.envelopes[channel.min(self.drawn - 1)].iter().zip(key);
        frames.map(move |(&line, key)| greater(greater(upper * key, -lower * key), line))
    }

    /// Starts the next cell, which is `cell` of a batch of readings for each channel, or of one for all.
    #[inline(always)]
    pub fn extend(&mut self, readings: &[Readings], cell: usize, is_guarded: bool) {
        self.is_linked = readings.len() == 1;
        for (index, channel) in self.channels[..self.drawn].iter_mut().enumerate() {
            let readings = &readings[index.min(readings.len() - 1)];
            let outcome = &readings.outcome;
            channel.gain.extend(outcome.gain[cell]);
            channel.envelope =
                Line { from: channel.envelope.to, to: readings.envelope[cell], bend: 0.0 };
            channel.envelope_db = readings.envelope_db[cell];
            if is_guarded {
                channel.guard.start_cell(outcome.ceiling_db[cell], outcome.ceiling_slope[cell]);
            }
        }
    }

    /// Draws the span that `clock` has just given.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        span: &Span,
        clock: &Clock,
        needs_envelope: bool,
        is_guarded: bool,
    ) {
        for (index, (channel, row)) in
            self.channels[..self.drawn].iter_mut().zip(&mut self.gains).enumerate()
        {
            channel.gain.draw(simd, row, span, &self.shares);
            if is_guarded {
                let lane = if self.is_linked { Rows::LINKED } else { 1 + index };
                let main = clock.passed(self.rows.main(lane), span);
                let most_gain = greater(channel.gain.from, channel.gain.to);
                channel.guard.limit(simd, &mut row[span.frames.clone()], most_gain, main);
            }
        }
        if needs_envelope {
            for (channel, row) in self.channels[..self.drawn].iter().zip(&mut self.envelopes) {
                channel.envelope.draw(simd, row, span, &self.shares);
            }
        }
    }

    /// The loudest channel's, at the end of the current cell.
    #[inline(always)]
    pub fn envelope_db(&self) -> f32 {
        self.channels[..self.drawn]
            .iter()
            .fold(SILENCE_DB as f32, |loudest, channel| greater(channel.envelope_db, loudest))
    }
}

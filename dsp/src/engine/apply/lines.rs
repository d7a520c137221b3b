//! Draws the gain and the envelope across each cell.

use super::brake::Brake;
use crate::Side;
use crate::clock::{PIECE, Span, Stretch};
use crate::engine::gain::Readings;
use crate::engine::key::{Needs, Rows};
use crate::level::greater;
use crate::simd::*;

pub(in crate::engine) type PaddedRow = [f32; PIECE + VECTOR];

/// A value at the start and at the end of the current cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line {
    from: f32,
    to: f32,
    /// How much more it rises in this cell than in the last. It is drawn as a parabola through all
    /// three points, since the corners of straight lines would be the loudest click that is left.
    bend: f32,
}

impl Line {
    pub const fn flat(value: f32) -> Self {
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

    #[inline(always)]
    pub fn extend_straight(&mut self, to: f32) {
        *self = Self { from: self.to, to, bend: 0.0 };
    }

    /// May also write a few samples past the span, which the next one writes again.
    #[inline(always)]
    fn draw<S: Simd>(self, simd: S, row: &mut PaddedRow, span: &Span, shares: &[f32]) {
        let (slope, curve) = (self.to - self.from - 0.5 * self.bend, 0.5 * self.bend);
        unrolled(
            span.frames.len(),
            #[inline(always)]
            |length| {
                let length = length.next_multiple_of(VECTOR);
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
    slowed: Line,
    /// Shape's curve.
    depth: Line,
    brake: Brake,
}

const REST: Channel = Channel {
    gain: Line::flat(1.0),
    envelope: Line::flat(0.0),
    slowed: Line::flat(0.0),
    depth: Line::flat(0.0),
    brake: Brake::NEW,
};

#[derive(Debug)]
pub(in crate::engine) struct Lines {
    /// How far through a cell each of its samples is, and a few more.
    shares: Vec<f32>,
    rows: Rows,
    /// The half of the key that is being followed.
    pub half: Side,
    /// Whether the control outputs have a slower envelope than the gain has.
    pub is_slowed: bool,
    channels: Vec<Channel>,
    /// Whether the latest reading was for all channels.
    is_linked: bool,
    /// What this piece needs.
    draws_envelope: bool,
    is_braked: bool,
    /// How many channels are drawn in this piece: one while they are all alike.
    drawn: usize,
    /// One piece of each, by channel, in line with the delayed main.
    gains: Vec<PaddedRow>,
    envelopes: Vec<PaddedRow>,
    slowed: Vec<PaddedRow>,
    /// One for all channels.
    depths: PaddedRow,
}

impl Lines {
    pub fn new(cell_samples: usize, rows: Rows) -> Self {
        Self {
            shares: (0..cell_samples + VECTOR)
                .map(|index| index as f32 / cell_samples as f32)
                .collect(),
            rows,
            channels: vec![REST; rows.channels],
            half: Side::Both,
            is_slowed: false,
            is_linked: true,
            draws_envelope: false,
            is_braked: false,
            drawn: 1,
            gains: vec![[0.0; _]; rows.channels],
            envelopes: vec![[0.0; _]; rows.channels],
            slowed: vec![[0.0; _]; rows.channels],
            depths: [0.0; _],
        }
    }

    pub fn reset(&mut self) {
        self.channels.fill(REST);
        self.is_linked = true;
        self.drawn = 1;
    }

    /// Jumps to a gain and a depth of Shape's: at the last cell's start, and at both ends of the next.
    pub fn place(&mut self, points: [[f32; 2]; 3]) {
        let [gain, depth] = [0, 1].map(|part| {
            let mut line = Line::flat(points[0][part]);
            points[1..].iter().for_each(|point| line.extend(point[part]));
            line
        });
        self.channels.fill(Channel { gain, depth: Line { bend: 0.0, ..depth }, ..REST });
    }

    /// It `is_braked` while a law that can turn up has no lookahead.
    #[inline(always)]
    pub fn start_piece(&mut self, needs: Needs, is_braked: bool) {
        self.draws_envelope = needs.envelope;
        if std::mem::replace(&mut self.is_braked, is_braked) != is_braked {
            self.channels.iter_mut().for_each(|channel| channel.brake = Brake::NEW);
        }
        let first = self.channels[0];
        self.channels[self.drawn..].fill(first);
        let are_alike = !needs.own_lanes
            && self.is_linked
            && self.channels.iter().all(|channel| *channel == first);
        self.drawn = if are_alike { 1 } else { self.channels.len() };
    }

    #[inline(always)]
    pub fn gains(&self, channel: usize) -> &PaddedRow {
        &self.gains[channel.min(self.drawn - 1)]
    }

    /// The envelope through the piece, never under the `key`.
    #[inline(always)]
    pub fn envelope(&self, channel: usize, key: &[f32]) -> impl Iterator<Item = f32> {
        over_key(&self.envelopes[channel.min(self.drawn - 1)], key, self.half.halves())
    }

    /// The envelope as it is put out. Slowed, it may be under the key.
    #[inline(always)]
    pub fn control(&self, channel: usize, key: &[f32]) -> impl Iterator<Item = f32> {
        let (rows, halves) = if self.is_slowed {
            (&self.slowed, [0.0; 2])
        } else {
            (&self.envelopes, self.half.halves())
        };
        over_key(&rows[channel.min(self.drawn - 1)], key, halves)
    }

    /// Shape's curve through the piece, if the envelope was needed.
    #[inline(always)]
    pub fn depths(&self) -> &PaddedRow {
        &self.depths
    }

    /// Draws another stage's line.
    #[inline(always)]
    pub(super) fn draw_line<S: Simd>(&self, simd: S, line: Line, row: &mut PaddedRow, span: &Span) {
        line.draw(simd, row, span, &self.shares);
    }

    /// Draws `stretch`, whose cells have a batch of `readings` for each channel, or one for all.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, stretch: &Stretch, readings: &[Readings]) {
        for span in stretch.spans() {
            self.draw_span(simd, stretch, &span);
            if let Some(cell) = span.ends {
                self.extend(readings, cell);
            }
        }
    }

    #[inline(always)]
    fn draw_span<S: Simd>(&mut self, simd: S, stretch: &Stretch, span: &Span) {
        for (index, (channel, row)) in
            self.channels[..self.drawn].iter_mut().zip(&mut self.gains).enumerate()
        {
            channel.gain.draw(simd, row, span, &self.shares);
            if self.is_braked {
                let lane = if self.is_linked { Rows::LINKED } else { 1 + index };
                let main = stretch.samples(self.rows.main(lane), span);
                let most_gain = greater(channel.gain.from, channel.gain.to);
                channel.brake.limit(simd, &mut row[span.frames.clone()], most_gain, main);
            }
        }
        if self.draws_envelope {
            for (channel, row) in self.channels[..self.drawn].iter().zip(&mut self.envelopes) {
                channel.envelope.draw(simd, row, span, &self.shares);
            }
            for (channel, row) in
                self.channels[..self.drawn].iter().zip(&mut self.slowed).filter(|_| self.is_slowed)
            {
                channel.slowed.draw(simd, row, span, &self.shares);
            }
            self.channels[0].depth.draw(simd, &mut self.depths, span, &self.shares);
        }
    }

    /// Starts the cell after `cell`.
    #[inline(always)]
    fn extend(&mut self, readings: &[Readings], cell: usize) {
        self.is_linked = readings.len() == 1;
        for (index, channel) in self.channels[..self.drawn].iter_mut().enumerate() {
            let readings = &readings[index.min(readings.len() - 1)];
            let outcome = &readings.outcome;
            channel.gain.extend(outcome.gain[cell]);
            channel.envelope.extend_straight(readings.envelope[cell]);
            channel.slowed.extend_straight(readings.slowed[cell]);
            channel.depth.extend_straight(readings.depth[cell]);
            if self.is_braked {
                channel.brake.start_cell(outcome.ceiling_db[cell], outcome.ceiling_slope[cell]);
            }
        }
    }
}

/// `line`, raised to these shares of the positive and the negative samples of `key`.
#[inline(always)]
fn over_key(line: &PaddedRow, key: &[f32], [upper, lower]: [f32; 2]) -> impl Iterator<Item = f32> {
    line.iter().zip(key).map(move |(&line, key)| greater(greater(upper * key, -lower * key), line))
}

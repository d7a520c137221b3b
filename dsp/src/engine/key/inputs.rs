//! Takes in a piece: gives the clock what the lanes hear, and delays the main and the key.

use std::ops::Range;

use super::Rows;
use super::source::Source;
use crate::clock::Clock;
use crate::engine::part::PartOfMain;
use crate::engine::{FRONT, Layout, Row, Timing};
use crate::level::{peak, tame};
use crate::parts::Delay;
use crate::simd::Simd;
use crate::{Lookahead, Settings};

/// What the later stages read of a piece, besides the key in the linked lane.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Needs {
    /// The main's level.
    pub main: bool,
    /// A lane for each channel.
    pub own_lanes: bool,
    /// The channels of both, ahead of the delay.
    pub channels: bool,
    /// The key and its envelope, in line with the output.
    pub envelope: bool,
}

/// A change of gain cannot be heard on a main under this level (-120 dB).
const SILENT: f32 = 1e-6;

#[derive(Debug)]
pub(in crate::engine) struct Inputs {
    rows: Rows,
    source: Source,
    /// Picks the part of the main whose level is measured.
    measured: PartOfMain,
    /// As many channels as the last piece had, or a pair for mono.
    width: usize,
    /// One piece of each, by channel. The delays act on them in place.
    main: Vec<Row>,
    key: Vec<Row>,
    main_delays: Vec<Delay>,
    key_delays: Vec<Delay>,
    /// How much more silence in the main would leave nothing of it on its way to the output.
    sounding_frames: usize,
    latency_samples: usize,
}

impl Inputs {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let channels = layout.channels;
        let grid = timing.grid;
        let longest = Timing::new(grid, grid.latency(Lookahead::LONGEST), timing.ahead_cells);
        let delays = |samples: usize| (0..channels).map(|_| Delay::new(samples)).collect();
        Self {
            rows: Rows { channels },
            source: Source::new(grid.sample_rate, layout),
            measured: PartOfMain::new(channels),
            width: channels,
            main: vec![[0.0; _]; channels],
            key: vec![[0.0; _]; channels],
            main_delays: delays(longest.latency_samples()),
            key_delays: delays(longest.lookahead_samples),
            sounding_frames: 0,
            latency_samples: 0,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.main_delays.iter_mut().for_each(|delay| delay.reset(timing.latency_samples()));
        self.key_delays.iter_mut().for_each(|delay| delay.reset(timing.lookahead_samples));
        self.sounding_frames = 0;
        self.latency_samples = timing.latency_samples();
    }

    /// Whether the gain may jump, as the main has been silent for longer than its delay.
    pub fn is_main_silent(&self) -> bool {
        self.sounding_frames == 0
    }

    #[inline(always)]
    fn count_silence(&mut self, length: usize) {
        /// More than a wave spends crossing zero.
        const LEAST_FRAMES: usize = 8;
        let silent = |row: &Row| match row[..length].last() {
            Some(last) if last.abs() > SILENT => 0,
            _ if peak(&row[..length]) <= SILENT => length,
            _ => row[..length].iter().rev().take_while(|sample| sample.abs() <= SILENT).count(),
        };
        let frames = self.main[..self.width].iter().map(silent).min().unwrap_or(length);
        if frames < length {
            self.sounding_frames = self.latency_samples + LEAST_FRAMES;
        }
        self.sounding_frames = self.sounding_frames.saturating_sub(frames);
    }

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        self.source.aim(settings, steps);
        self.measured.aim(settings.channels, steps);
    }

    /// Clears the unfinished cell in the rows that `needs` left out, as they may be read from now on.
    pub fn clear_unneeded(&self, clock: &mut Clock, needs: Needs) {
        for lane in 0..self.rows.lanes() {
            let is_stale = lane != Rows::LINKED && !needs.own_lanes;
            if is_stale {
                clock.clear(self.rows.key(lane));
            }
            if is_stale || !needs.main {
                clock.clear(self.rows.main(lane));
            }
        }
    }

    /// How long the next piece may be.
    #[inline(always)]
    pub fn longest_piece(&self) -> usize {
        self.source.longest_piece()
    }

    /// The piece of the main, in line with the output.
    #[inline(always)]
    pub fn main(&self) -> &[Row] {
        &self.main[..self.width]
    }

    /// The same of the key, if the envelope was needed.
    #[inline(always)]
    pub fn key(&self) -> &[Row] {
        &self.key[..self.width]
    }

    /// The key and the measured part of the main as they came in, if their channels were needed.
    #[inline(always)]
    pub fn channels(&self) -> [&[Row]; 2] {
        [self.source.rows(), self.measured.rows(self.width)]
    }

    /// Takes `frames` of a block as the next piece of `clock`. `delay` comes next.
    #[inline(always)]
    pub fn listen<S: Simd>(
        &mut self,
        simd: S,
        (block, sidechain): (&[&mut [f32]], &[&[f32]]),
        frames: Range<usize>,
        needs: Needs,
        clock: &mut Clock,
    ) {
        let length = frames.len();
        self.width = block.len().max(FRONT);
        for (row, channel) in self.main[..self.width].iter_mut().zip(block.iter().cycle()) {
            let samples = &channel[frames.clone()];
            row.iter_mut().zip(samples).for_each(|(kept, &sample)| *kept = tame(sample));
        }
        self.count_silence(length);
        self.source.process(simd, sidechain, frames.start, &self.main[..self.width], length);
        clock.start_piece(length);
        self.fill_lanes(clock, length, needs);
    }

    #[inline(always)]
    fn fill_lanes(&mut self, clock: &mut Clock, length: usize, needs: Needs) {
        let (key, main) = (self.source.rows(), &self.main[..self.width]);
        let mut lanes = clock.rows_mut();
        self.rows.fill(key, main.len(), needs.own_lanes || key.len() != main.len(), &mut lanes);
        if !needs.main {
            return self.measured.skip(length);
        }
        let is_as_it_came = self.measured.is_whole() && !needs.channels;
        let measured = if is_as_it_came { main } else { self.measured.pick(main, length) };
        self.rows.fill(measured, main.len(), needs.own_lanes, &mut lanes);
    }

    /// Until the delay: the main's `channels`, and the key's that stand for one of an input's own.
    #[inline(always)]
    pub fn fresh(&self, channels: usize, sidechain_channels: usize) -> [&[Row]; 2] {
        let key = self.source.rows();
        let own = if self.source.is_from_main() { channels } else { sidechain_channels };
        [&self.main[..channels], &key[..own.min(key.len())]]
    }

    /// Each channel's key is the one that its own lane hears.
    #[inline(always)]
    pub fn delay(&mut self, clock: &mut Clock, length: usize, needs: Needs) {
        let key = self.source.rows();
        let folded = clock.rows_mut().skip(self.rows.key(1)).take(self.width);
        for (channel, (folded, delay)) in folded.zip(&mut self.key_delays).enumerate() {
            let heard = if key.len() == self.width { &key[channel][..length] } else { folded };
            if needs.envelope {
                self.key[channel][..length].copy_from_slice(heard);
                delay.exchange(&mut self.key[channel][..length]);
            } else {
                delay.push(heard);
            }
        }
        for (row, delay) in self.main[..self.width].iter_mut().zip(&mut self.main_delays) {
            delay.exchange(&mut row[..length]);
        }
    }
}

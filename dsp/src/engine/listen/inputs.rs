//! Takes in a piece: gives the clock what the lanes hear, and delays the main and the key.

use std::ops::Range;

use super::key::KeyChannels;
use super::part::PartOfMain;
use super::rows::Rows;
use super::voice::VoiceGate;
use crate::clock::Clock;
use crate::engine::{Change, FRONT, Layout, Needs, Row, Timing};
use crate::level::{peak, tame};
use crate::parts::Delay;
use crate::simd::widest;
use crate::{Channels, Lookahead};

/// A change of gain cannot be heard on a main under this level (-120 dB).
const SILENT: f32 = 1e-6;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Inputs {
    rows: Rows,
    /// What the last piece was taken in for.
    pub needs: Needs,
    /// How many channels its main and its sidechain had, and how many the main runs as.
    given: [usize; 2],
    width: usize,
    /// That piece as it came in, by channel.
    key: KeyChannels,
    main: Vec<Row>,
    pub voice: VoiceGate,
    /// And in line with the output.
    late_key: Vec<Row>,
    late_main: Vec<Row>,
    key_delays: Vec<Delay>,
    main_delays: Vec<Delay>,
    /// The part of the main whose level is measured, and the part that the gain acts on.
    measured: PartOfMain,
    processed: PartOfMain,
    wanted_part: Channels,
    /// The frames until the processed part sets out for that, and the steps that it then takes.
    part_wait: Option<usize>,
    glide_steps: u32,
    /// How much more silence in the main would leave nothing of it on its way to the output.
    sounding_frames: usize,
    latency_samples: usize,
}

impl Inputs {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let (channels, grid) = (layout.channels, timing.grid);
        let longest = timing.with(Lookahead::LONGEST);
        let delays = |samples: usize| (0..channels).map(|_| Delay::new(samples)).collect();
        Self {
            rows: Rows { channels },
            needs: Needs::empty(),
            given: [channels, 0],
            width: channels,
            key: KeyChannels::new(grid.sample_rate, layout),
            main: vec![[0.0; _]; channels],
            voice: VoiceGate::new(timing, layout),
            late_key: vec![[0.0; _]; channels],
            late_main: vec![[0.0; _]; channels],
            key_delays: delays(longest.lookahead_samples),
            main_delays: delays(longest.latency_samples()),
            measured: PartOfMain::new(channels),
            processed: PartOfMain::new(channels),
            wanted_part: Channels::Stereo,
            part_wait: None,
            glide_steps: 0,
            sounding_frames: 0,
            latency_samples: 0,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.main_delays.iter_mut().for_each(|delay| delay.reset(timing.latency_samples()));
        self.key_delays.iter_mut().for_each(|delay| delay.reset(timing.lookahead_samples));
        self.voice.reset(timing);
        self.sounding_frames = 0;
        self.latency_samples = timing.latency_samples();
    }

    pub fn aim(&mut self, change: Change, until_now: Needs, from_now: Needs) {
        let part = change.settings.part();
        self.glide_steps = change.samples();
        self.key.aim(change.settings, from_now.contains(Needs::MID_KEY), self.glide_steps);
        self.voice.aim(change);
        self.measured.aim(part, self.glide_steps);
        if std::mem::replace(&mut self.wanted_part, part) != part || change.is_at_once {
            // A gain that divides out the part's level is right for a new one only a lookahead later.
            let waits = (until_now | from_now).contains(Needs::MAIN_LEVEL) && !change.is_at_once;
            self.part_wait = Some(if waits { change.timing.lookahead_samples } else { 0 });
        }
        self.wait_for_part(0);
    }

    fn wait_for_part(&mut self, frames: usize) {
        self.part_wait = self.part_wait.map(|wait| wait - frames);
        if self.part_wait.take_if(|wait| *wait == 0).is_some() {
            self.processed.aim(self.wanted_part, self.glide_steps);
        }
    }

    pub fn is_main_silent(&self) -> bool {
        self.sounding_frames == 0
    }

    /// How long the next piece may be.
    pub fn longest_piece(&self) -> usize {
        self.key.longest_piece().min(self.part_wait.unwrap_or(usize::MAX))
    }

    /// The piece of the main, in line with the output.
    pub fn main(&self) -> &[Row] {
        &self.late_main[..self.width]
    }

    /// The part of that which the gain acts on.
    pub fn part(&self) -> &[Row] {
        self.processed.of(self.main())
    }

    /// The key in line with the output, if the envelope was needed.
    pub fn key(&self) -> &[Row] {
        &self.late_key[..self.width]
    }

    /// The key and the measured part of the main as they came in, if those were needed.
    pub fn channels(&self) -> [&[Row]; 2] {
        [self.key.rows(), self.measured.of(&self.main[..self.width])]
    }

    /// The key and the whole main as they came in, with no channel that only doubles another.
    pub fn given(&self) -> [&[Row]; 2] {
        let ([main_width, sidechain_width], key) = (self.given, self.key.rows());
        let key_width = if self.key.is_from_main() { main_width } else { sidechain_width };
        [&key[..key_width.min(key.len())], &self.main[..main_width]]
    }

    /// Takes `frames` of a block as the next piece of `clock`.
    pub fn take_in(
        &mut self,
        block: &[&mut [f32]],
        sidechain: &[&[f32]],
        frames: Range<usize>,
        needs: Needs,
        clock: &mut Clock,
    ) {
        let length = frames.len();
        self.needs = needs;
        self.given = [block.len(), sidechain.len()];
        self.width = block.len().max(FRONT);
        clock.start_piece(length);
        widest!(_simd => {
            for (row, channel) in self.main[..self.width].iter_mut().zip(block.iter().cycle()) {
                let samples = &channel[frames.clone()];
                row.iter_mut().zip(samples).for_each(|(kept, &sample)| *kept = tame(sample));
            }
            self.count_silence(length);
            let key = self.key.gather(sidechain, frames.start, &self.main[..self.width], length);
            self.voice.take_in(&mut self.main, key, length);
            self.key.filter(length);
            self.fill_lanes(clock, length);
            self.delay(clock, length);
            self.processed.pick(&self.late_main[..self.width], length);
        });
        self.wait_for_part(length);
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

    #[inline(always)]
    fn fill_lanes(&mut self, clock: &mut Clock, length: usize) {
        let (key, main) = (self.key.rows(), &self.main[..self.width]);
        let (mut lanes, needs_own) = (clock.rows_mut(), self.needs.contains(Needs::OWN_LANES));
        self.rows.fill(key, main.len(), needs_own || key.len() != main.len(), &mut lanes);
        match self.needs.has_main() || self.needs.contains(Needs::EARLY_PART) {
            true => self.measured.pick(main, length),
            false => self.measured.skip(length),
        }
        if self.needs.has_main() {
            self.rows.fill(self.measured.of(main), main.len(), needs_own, &mut lanes);
        }
    }

    /// Each channel's key is the one that its own lane hears.
    fn delay(&mut self, clock: &Clock, length: usize) {
        let key = self.key.rows();
        for channel in 0..self.width {
            let heard = match key.len() == self.width {
                true => &key[channel][..length],
                false => clock.coming(self.rows.key(1 + channel)),
            };
            match self.needs.contains(Needs::ENVELOPE) {
                true => self.key_delays[channel].pass(heard, &mut self.late_key[channel]),
                false => self.key_delays[channel].push(heard),
            }
            let main = &self.main[channel][..length];
            self.main_delays[channel].pass(main, &mut self.late_main[channel]);
        }
    }
}

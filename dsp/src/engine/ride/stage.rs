//! Measures the main and the key in frames, and makes one gain for all channels.

use super::talker::Talker;
use super::{FRAME_MS, Plan};
use crate::batch::Batch;
use crate::clock::{PIECE, Stretch};
use crate::engine::gain::attack::{Attack, Curves, LONGEST_CURVE_MS};
use crate::engine::handover::Handover;
use crate::engine::{Layout, Observer, Row, Timing};
use crate::level::{factor, greater};
use crate::loudness::Weighting;
use crate::simd::Simd;
use crate::{Effect, Settings};

/// The most that the gain moves in a frame. A quicker rise overshoots on a first word; a slower fall
/// leaves a loud talker to the ceiling for longer.
const RISE_DB: f32 = 1.2;
const FALL_DB: f32 = 4.0;

/// What 10 ms of the input measure, for a [`Survey`](crate::Survey).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LoudnessFrame {
    /// Weighted powers.
    pub(super) main: f32,
    pub(super) key: f32,
    /// The main's highest sample.
    pub(super) peak: f32,
}

/// One input, on its way to frames.
#[derive(Debug)]
struct Input {
    weighting: Weighting,
    /// For each frame of the piece, and summed over the current frame of 10 ms.
    powers: [f64; PIECE],
    sum: f64,
    talker: Talker,
}

impl Input {
    fn new(sample_rate: f32, channels: usize, speakers: u64) -> Self {
        let weighting = Weighting::new(sample_rate, channels, speakers);
        Self { weighting, powers: [0.0; _], sum: 0.0, talker: Talker::NEW }
    }

    fn reset(&mut self) {
        self.weighting.reset();
        self.powers.fill(0.0);
        self.sum = 0.0;
        self.talker = Talker::NEW;
    }

    fn end_frame(&mut self, samples: usize) -> f32 {
        let power = (std::mem::take(&mut self.sum) / samples as f64) as f32;
        self.talker.hear(power);
        power
    }
}

#[derive(Debug)]
pub(in crate::engine) struct Ride {
    timing: Timing,
    settings: Settings,
    /// Against the gain by peaks, which has the rest.
    share: Handover<1>,
    main: Input,
    key: Input,
    /// The main's highest sample: in each frame of the piece, and in the current frame of 10 ms.
    peaks: Row,
    peak: f32,
    frame_cells: usize,
    cells: usize,
    /// Those that have ended.
    frames: usize,
    pub plan: Option<Plan>,
    gain_db: f32,
    curves: Curves,
}

impl Ride {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let sample_rate = timing.grid.sample_rate;
        let mut curves = Curves::AT_UNITY;
        curves.aim(Attack::round(LONGEST_CURVE_MS, timing.grid), timing.grid);
        Self {
            timing,
            settings: Settings::default(),
            share: Handover::ZERO,
            main: Input::new(sample_rate, layout.channels, layout.speakers),
            key: Input::new(
                sample_rate,
                layout.channels.max(layout.key_channels),
                layout.key_speakers,
            ),
            peaks: [0.0; _],
            peak: 0.0,
            frame_cells: timing.grid.cells(FRAME_MS).round() as usize,
            cells: 0,
            frames: 0,
            plan: None,
            gain_db: 0.0,
            curves,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.main.reset();
        self.key.reset();
        self.peak = 0.0;
        self.cells = 0;
        self.frames = 0;
        self.gain_db = self.plan.as_ref().map_or(0.0, |plan| plan.gain_db(0));
        self.curves.rest_at(factor(self.gain_db));
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let is_on = settings.rides_loudness();
        if is_on && !self.is_running() {
            self.reset(self.timing);
        }
        if is_on {
            if settings.effect() != self.settings.effect() {
                self.key.reset();
            }
            self.settings = *settings;
        }
        let steps = if at_once { 0 } else { self.timing.glide_cells };
        self.share.aim([is_on.into()], self.timing.warm_up_cells(), steps);
    }

    #[inline(always)]
    pub fn is_running(&self) -> bool {
        !self.share.rests_at(0, 0.0)
    }

    /// Takes a piece of the channels that there are, ahead of the delay.
    pub fn listen(&mut self, main: &[Row], key: &[Row], length: usize) {
        let inputs = [(&mut self.main, main), (&mut self.key, key)];
        for (input, rows) in
            inputs.into_iter().take(if self.settings.effect() == Effect::Follow { 2 } else { 1 })
        {
            input
                .weighting
                .weigh(rows.iter().map(|row| &row[..length]), &mut input.powers[..length]);
        }
        self.peaks[..length].fill(0.0);
        for row in main {
            self.peaks
                .iter_mut()
                .zip(&row[..length])
                .for_each(|(peak, sample)| *peak = greater(*peak, sample.abs()));
        }
    }

    /// The gain at the end of the cell after each that `stretch` ends.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch,
        observer: &mut dyn Observer,
    ) -> Batch {
        let mut gains: Batch = [1.0; _];
        for span in stretch.spans() {
            for frame in span.frames {
                self.main.sum += self.main.powers[frame];
                self.key.sum += self.key.powers[frame];
                self.peak = greater(self.peak, self.peaks[frame]);
            }
            let Some(cell) = span.ends else { continue };
            self.cells += 1;
            if self.cells == self.frame_cells {
                self.end_frame(observer);
            }
            self.share.advance(self.timing.glide_cells);
            let gain = self.curves.step_freely(simd, factor(self.gain_db), true);
            gains[cell] = match self.share.shares {
                [1.0] => gain,
                [share] => factor(share * crate::level::decibels(gain)),
            };
        }
        gains
    }

    #[inline(never)]
    fn end_frame(&mut self, observer: &mut dyn Observer) {
        let samples = std::mem::take(&mut self.cells) * self.timing.grid.cell_samples;
        let [main, key] = [&mut self.main, &mut self.key].map(|input| input.end_frame(samples));
        observer.loudness_frame(LoudnessFrame { main, key, peak: std::mem::take(&mut self.peak) });
        self.frames = self.frames.wrapping_add(1);
        self.gain_db = match &self.plan {
            // The rounding takes two frames, and the output is behind the input.
            Some(plan) => plan
                .gain_db((self.frames + 1).saturating_sub(self.timing.latency_samples() / samples)),
            None => self
                .wanted_db()
                .unwrap_or(0.0)
                .clamp(self.gain_db - FALL_DB, self.gain_db + RISE_DB),
        };
    }

    fn wanted_db(&self) -> Option<f32> {
        let wanted_lufs = match self.settings.effect() {
            Effect::Follow => self.key.talker.lufs()? + self.settings.over_key_lu,
            _ => self.settings.target_lufs,
        };
        let gain_db =
            self.settings.amount_percent / 100.0 * (wanted_lufs - self.main.talker.lufs()?);
        Some(gain_db.min(self.settings.max_boost_db))
    }
}

//! Measures the main and the key in frames, and makes one gain for all channels.

use std::ops::Range;

use super::FRAME_MS;
use super::plan::Plan;
use super::talker::Talker;
use crate::batch::{Batch, each};
use crate::clock::PIECE;
use crate::engine::decide::attack::{Attack, LONGEST_CURVE_MS, Rounding};
use crate::engine::decide::{Blend, Outcome, Source};
use crate::engine::listen::Heard;
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, LoudnessFrame, Needs, Observer, Row, Timing};
use crate::level::{decibels, factor, greater, peak};
use crate::loudness::Weighting;
use crate::{Effect, Settings};

/// The most that the gain moves in a frame. A quicker rise overshoots on a first word; a slower fall
/// leaves a loud talker to the ceiling for longer.
const RISE_DB: f32 = 1.2;
const FALL_DB: f32 = 4.0;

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

    fn weigh(&mut self, rows: &[Row], frames: &Range<usize>) {
        let channels = rows.iter().map(|row| &row[frames.clone()]);
        self.weighting.weigh(channels, &mut self.powers[frames.clone()]);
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
    main: Input,
    key: Input,
    /// The main's highest sample in the current frame of 10 ms.
    peak: f32,
    frame_cells: usize,
    cells: usize,
    /// Those that have ended.
    frames: usize,
    pub plan: Option<Plan>,
    gain_db: f32,
    rounding: Rounding,
}

impl Source for Ride {
    fn new(timing: Timing, layout: Layout) -> Self {
        let sample_rate = timing.grid.sample_rate;
        let mut rounding = Rounding::AT_UNITY;
        rounding.aim(Attack::round(LONGEST_CURVE_MS, timing.grid), timing.grid);
        Self {
            timing,
            settings: Settings::default(),
            main: Input::new(sample_rate, layout.channels, layout.speakers),
            key: Input::new(
                sample_rate,
                layout.channels.max(layout.key_channels),
                layout.key_speakers,
            ),
            peak: 0.0,
            frame_cells: timing.grid.cells(FRAME_MS).round() as usize,
            cells: 0,
            frames: 0,
            plan: None,
            gain_db: 0.0,
            rounding,
        }
    }

    fn start(&mut self, timing: Timing) {
        self.timing = timing;
        self.main.reset();
        self.key.reset();
        self.peak = 0.0;
        self.cells = 0;
        self.frames = 0;
        self.gain_db = self.plan.as_ref().map_or(0.0, |plan| plan.gain_db(0));
        self.rounding.rest_at(factor(self.gain_db));
    }

    /// On the way out it keeps its sound, whatever the next mode makes of the settings.
    fn aim(&mut self, change: Change, is_chosen: bool) {
        if is_chosen {
            if change.settings.effect() != self.settings.effect() {
                self.key.reset();
            }
            self.settings = *change.settings;
        }
    }

    /// The levels are for the control signal and the ceiling. A plan counts frames, so the cells stay.
    fn needs(&self) -> Needs {
        Needs::KEY_LEVEL | Needs::MAIN_LEVEL | Needs::STEADY_CELLS
    }

    fn decide(
        &mut self,
        Heard { stretch, inputs, .. }: &Heard,
        blend: &mut Blend,
        watch: &mut Watch,
    ) {
        let [key, main] = inputs.given();
        self.main.weigh(main, &stretch.frames);
        if self.settings.effect() == Effect::Follow {
            self.key.weigh(key, &stretch.frames);
        }
        let mut gain: Batch = [1.0; _];
        for span in stretch.spans() {
            for frame in span.frames.clone() {
                self.main.sum += self.main.powers[frame];
                self.key.sum += self.key.powers[frame];
            }
            self.peak =
                main.iter().map(|row| peak(&row[span.frames.clone()])).fold(self.peak, greater);
            let Some(cell) = span.ends else { continue };
            self.cells += 1;
            if self.cells == self.frame_cells {
                self.end_frame(watch.observer);
            }
            gain[cell] = factor(self.gain_db);
        }
        self.rounding.run(&mut gain[..stretch.cells]);
        blend.multiply(&[Outcome {
            gain,
            ceiling_db: each(|cell| decibels(gain[cell])),
            ..Outcome::UNITY
        }]);
    }
}

impl Ride {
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

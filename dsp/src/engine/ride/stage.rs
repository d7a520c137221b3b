//! Measures the main and the key in frames, and makes one gain for all channels.

use std::ops::Range;

use super::ear::{Ear, Moment};
use super::plan::Plan;
use super::talker::Talker;
use super::{FRAME_MS, Role};
use crate::batch::{Batch, each};
use crate::clock::PIECE;
use crate::engine::decide::attack::{Attack, LONGEST_CURVE_MS, Rounding};
use crate::engine::decide::{Blend, Outcome, Source};
use crate::engine::listen::{Heard, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, LoudnessFrame, Needs, Observer, Row, Timing};
use crate::level::{decibels, factor, greater, peak};
use crate::loudness::Weighting;
use crate::voice::VoiceDetector;
use crate::{Effect, Settings};

/// The most that the gain moves in a frame, as it does for a first word or a new target.
const STEP_DB: f32 = 3.0;
/// The most that it rises in one under music that was known late, where a jump would be heard.
const LATE_RISE_DB: f32 = 0.1;

/// One input, on its way to frames.
#[derive(Debug, Clone)]
struct Input {
    role: Role,
    weighting: Weighting,
    voice: VoiceDetector,
    /// For each frame of the piece.
    powers: [f64; PIECE],
    scores: Row,
    /// Over the current frame of 10 ms: the sum of the powers, and the cells that have a pitch.
    sum: f64,
    pitched_cells: f32,
    ear: Ear,
    talker: Talker,
}

impl Input {
    fn new(role: Role, sample_rate: f32, channels: usize, speakers: u64) -> Self {
        Self {
            role,
            weighting: Weighting::new(sample_rate, channels, speakers),
            voice: VoiceDetector::new(sample_rate),
            powers: [0.0; _],
            scores: [0.0; _],
            sum: 0.0,
            pitched_cells: 0.0,
            ear: Ear::new(),
            talker: Talker::default(),
        }
    }

    fn reset(&mut self) {
        self.weighting.reset();
        self.voice.reset();
        (self.powers, self.scores, self.sum, self.pitched_cells) = ([0.0; _], [0.0; _], 0.0, 0.0);
        (self.ear, self.talker) = (Ear::new(), Talker::default());
    }

    fn listen(&mut self, rows: &[Row], frames: &Range<usize>) {
        let channels = rows.iter().map(|row| &row[frames.clone()]);
        self.weighting.weigh(channels.clone(), &mut self.powers[frames.clone()]);
        self.voice.hear(self.weighting.counted(channels), &mut self.scores[frames.clone()]);
    }

    /// Ends a frame of `cells` and `samples`, with the piece's frame `last`.
    fn end_frame(&mut self, cells: usize, samples: usize, last: usize) -> Moment {
        let power = (std::mem::take(&mut self.sum) / samples as f64) as f32;
        let pitch = std::mem::take(&mut self.pitched_cells) / cells as f32;
        let moment = self.ear.hear(power, self.scores[last], pitch, self.role);
        self.talker.hear(moment, self.role);
        moment
    }
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Ride {
    timing: Timing,
    settings: Settings,
    main: Input,
    key: Input,
    /// The main's highest sample in the current frame of 10 ms.
    peak: f32,
    frame_cells: usize,
    /// Since the start.
    cells: usize,
    pub plan: Option<Plan>,
    gain_db: f32,
    rounding: Rounding,
}

impl Source for Ride {
    fn new(timing: Timing, layout: Layout) -> Self {
        let sample_rate = timing.grid.sample_rate;
        let key_channels = layout.channels.max(layout.key_channels);
        let mut rounding = Rounding::AT_UNITY;
        rounding.aim(Attack::round(LONGEST_CURVE_MS, timing.grid), timing.grid);
        Self {
            timing,
            settings: Settings::default(),
            main: Input::new(Role::Main, sample_rate, layout.channels, layout.speakers),
            key: Input::new(Role::Key, sample_rate, key_channels, layout.key_speakers),
            peak: 0.0,
            frame_cells: timing.grid.cells(FRAME_MS).round() as usize,
            cells: 0,
            plan: None,
            gain_db: 0.0,
            rounding,
        }
    }

    fn start(&mut self, timing: Timing) {
        self.timing = timing;
        self.peak = 0.0;
        self.cells = 0;
        self.main.reset();
        self.key.reset();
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

    /// The levels are for the pitch, the control signal and the ceiling. A plan counts frames, so the cells stay.
    fn needs(&self) -> Needs {
        Needs::KEY_LEVEL | Needs::MAIN_LEVEL | Needs::STEADY_CELLS
    }

    fn decide(&mut self, heard: &Heard, blend: &mut Blend, watch: &mut Watch) {
        let Heard { stretch, inputs, detectors, .. } = heard;
        let [key, main] = inputs.given();
        let listens = self.plan.is_none() || watch.observer.surveys();
        if listens {
            self.main.listen(main, &stretch.frames);
        }
        if listens && self.settings.effect() == Effect::Follow {
            self.key.listen(key, &stretch.frames);
        }
        let levels = detectors.levels(Rows::LINKED);
        let mut gain: Batch = [1.0; _];
        for span in stretch.spans() {
            for Input { sum, powers, .. } in [&mut self.main, &mut self.key] {
                *sum = powers[span.frames.clone()].iter().fold(*sum, |sum, power| sum + power);
            }
            self.peak =
                main.iter().map(|row| peak(&row[span.frames.clone()])).fold(self.peak, greater);
            let Some(cell) = span.ends else { continue };
            self.main.pitched_cells += levels.main_pitch[cell];
            self.key.pitched_cells += levels.key_pitch[cell];
            self.cells += 1;
            if self.cells.is_multiple_of(self.frame_cells) {
                self.end_frame(span.frames.end - 1, watch.observer);
            }
            gain[cell] = factor(self.gain_db);
        }
        self.rounding.run(&mut gain[..stretch.cells]);
        let ceiling_db = each(|cell| decibels(gain[cell]));
        blend.multiply(&[Outcome { gain, ceiling_db, ..Outcome::UNITY }]);
    }
}

impl Ride {
    fn end_frame(&mut self, last: usize, observer: &mut dyn Observer) {
        let samples = self.frame_cells * self.timing.grid.cell_samples;
        let [main, key] = [&mut self.main, &mut self.key]
            .map(|input| input.end_frame(self.frame_cells, samples, last));
        observer.loudness_frame(LoudnessFrame { main, key, peak: std::mem::take(&mut self.peak) });
        self.gain_db = match &self.plan {
            Some(plan) => {
                // The rounding takes two frames, and the output is behind the input.
                let frame = self.cells / self.frame_cells + 1;
                plan.gain_db(frame.saturating_sub(self.timing.latency_samples() / samples))
            }
            None => {
                let rise_db = if self.main.talker.is_late() { LATE_RISE_DB } else { STEP_DB };
                let wanted_db = self.wanted_db().unwrap_or(0.0);
                wanted_db.clamp(self.gain_db - STEP_DB, self.gain_db + rise_db)
            }
        };
    }

    fn wanted_db(&self) -> Option<f32> {
        let wanted_lufs = match self.settings.effect() {
            Effect::Follow => self.key.talker.lufs? + self.settings.over_key_lu,
            _ => self.settings.target_lufs,
        };
        let Settings { amount_percent, max_boost_db, .. } = self.settings;
        Some(max_boost_db.min(amount_percent / 100.0 * (wanted_lufs - self.main.talker.lufs?)))
    }
}

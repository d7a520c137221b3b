//! From triggers to a gain.
//!
//! The curves are read one attack ahead of the output. The deepest of them is held for that long, and
//! then rounded by the attack's S-curve. So the main is never less down than is drawn, and since the
//! rounding comes last, no drawing, retrigger or jump can click.

use super::hits::HitFinder;
use super::song::Song;
use super::voices::Voices;
use crate::batch::{Batch, each};
use crate::clock::Stretch;
use crate::engine::gain::attack::{Attack, Curves, TAPS};
use crate::engine::gain::ballistics::approach;
use crate::engine::observer::Watch;
use crate::engine::{Timing, Transport};
use crate::level::{decibels, factor, greater};
use crate::parts::{Glide, PeakHold};
use crate::simd::Simd;
use crate::{Id, Settings, Trigger};

/// A cell in which the depth changes by more than this has an edge, whose place is then found to the
/// sample. Less would take ordinary recoveries for edges, at many times the cost.
const EDGE_DEPTH: f32 = 0.03;
/// The most readings that such a cell gets, and that what a jump has passed over gets.
const EDGE_READINGS: usize = 32;
const JUMP_READINGS: u32 = 64;

/// One playing of Shape's curve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Where it starts in the input, counted from the last reset.
    pub start: f64,
    /// How long it lasts.
    pub length_samples: f64,
}

/// A batch's results, each at the end of the cell after its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Shaped {
    pub gain: Batch,
    /// The curve as it is played, whatever the range.
    pub depth: Batch,
}

#[derive(Debug)]
pub(in crate::engine) struct Shaper {
    timing: Timing,
    settings: Settings,
    song: Song,
    finder: HitFinder,
    voices: Voices,
    attack: Attack,
    /// How far past the newest input the curves are read; with lookahead to spare, negative.
    ahead_frames: f64,
    range_db: Glide<1>,
    /// The depth at the end of the last cell.
    last_depth: f32,
    hold: PeakHold,
    faded_depth: f32,
    gain_curves: Curves,
    depth_curves: Curves,
    /// Cells until the gain is one again, if no curve comes.
    busy_cells: usize,
}

impl Shaper {
    pub fn new(timing: Timing) -> Self {
        let grid = timing.grid;
        Self {
            timing,
            settings: Settings::default(),
            song: Song::new(grid.sample_rate),
            finder: HitFinder::new(grid),
            voices: Voices::new(grid.cell_samples),
            attack: Attack::default(),
            ahead_frames: 0.0,
            range_db: Glide::ZERO,
            last_depth: 0.0,
            hold: PeakHold::new(grid.cells(Id::Attack.parameter().range().1) as usize + 1),
            faded_depth: 0.0,
            gain_curves: Curves::AT_UNITY,
            depth_curves: Curves::AT_UNITY,
            busy_cells: 0,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.song = Song::new(timing.grid.sample_rate);
        self.finder.reset();
        self.come_to_rest();
    }

    fn come_to_rest(&mut self) {
        self.voices.clear();
        self.hold.reset();
        self.gain_curves.reset();
        self.depth_curves.reset();
        self.last_depth = 0.0;
        self.faded_depth = 0.0;
        self.busy_cells = 0;
    }

    pub fn aim(&mut self, settings: &Settings) {
        if settings.trigger != self.settings.trigger {
            self.voices.clear();
            self.finder.reset();
        }
        self.settings = *settings;
        self.song.aim(settings);
        self.finder.aim(settings);
        let steps = if self.is_at_rest() { 0 } else { self.timing.glide_cells };
        self.range_db.aim([settings.range_db], steps);
        self.attack = Attack::new(settings.attack_ms, self.timing).both_ways();
        self.gain_curves.aim(self.attack, self.timing.grid);
        self.depth_curves.aim(self.attack, self.timing.grid);
        // A cell's depth is known when it ends, and its curve starts from there.
        let lead_frames = (self.attack.cells() + 1) * self.timing.grid.cell_samples;
        self.ahead_frames = lead_frames as f64 - self.timing.latency_samples() as f64;
    }

    #[inline(always)]
    fn is_at_rest(&self) -> bool {
        self.busy_cells == 0
    }

    #[inline(always)]
    pub fn is_running(&self) -> bool {
        self.settings.trigger != Trigger::Off || !self.is_at_rest()
    }

    /// Whether the key's first sound after a pause may start a new cell. That would put a step into a
    /// gain that is moving, and Beat and Note must not depend on the key at all.
    #[inline(always)]
    pub fn lets_key_count_afresh(&self) -> bool {
        self.is_at_rest() && matches!(self.settings.trigger, Trigger::Off | Trigger::Hit)
    }

    pub fn restart_detector(&mut self) {
        self.finder.reset();
    }

    /// A note that starts at `frame` of the input.
    pub fn note(&mut self, frame: u64, number: u8) -> Option<Sweep> {
        let Settings { trigger, any_note, note, .. } = self.settings;
        (trigger == Trigger::Note && (any_note || number == note))
            .then(|| self.start_voice(frame as f64, frame as f64))
    }

    /// Plays the curve for a trigger at `frame`, which has been known since the input's frame `known`.
    fn start_voice(&mut self, frame: f64, known: f64) -> Sweep {
        let start = frame + self.song.offset_frames;
        let sweep = Sweep { start, length_samples: self.song.curve_frames() };
        self.voices.start(sweep, known + self.ahead_frames, &self.settings.curve);
        sweep
    }

    /// Takes what the host says at `frame` of the input. Returns whether Beat has started or jumped.
    pub fn follow(&mut self, frame: u64, transport: Transport) -> bool {
        let (now, head) = (frame as f64, frame as f64 + self.ahead_frames);
        let gap_frames = self.song.follow(now, transport, head);
        let has_jumped = self.settings.trigger == Trigger::Beat
            && transport.has_grid()
            && gap_frames > self.timing.grid.cell_samples as f64;
        if has_jumped && self.ahead_frames > 0.0 {
            let share = |reading: u32| f64::from(reading) / f64::from(JUMP_READINGS);
            let passed =
                (0..JUMP_READINGS).map(|reading| now + 0.5 + share(reading) * (head - now));
            let depths = passed.map(|frame| self.song.depth_at(frame, &self.settings.curve));
            self.voices.catch_up(head, depths.fold(0.0, greater));
        }
        has_jumped
    }

    /// Takes up the state that it would have if the song had been playing all along, with a cell
    /// starting at `frame`. Returns the gain and the depth a cell before that, there, and a cell later.
    pub fn join_song<S: Simd>(&mut self, simd: S, frame: u64) -> [[f32; 2]; 3] {
        self.come_to_rest();
        self.song.forget_the_past();
        let range_db = self.settings.range_db;
        self.range_db.aim([range_db], 0);
        let mut latest = [[1.0, 0.0]; 3];
        for cells_before in (0..2 * self.attack.cells() + 4).rev() {
            let end = frame as f64 - (cells_before * self.timing.grid.cell_samples) as f64;
            let depth = self.held_depth(end + self.ahead_frames, range_db);
            latest = [latest[1], latest[2], self.round(simd, factor(-range_db * depth), depth)];
        }
        latest
    }

    /// Works out the cells that `stretch` ends. `key` has their samples.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch,
        key: &[f32],
        watch: &mut Watch,
    ) -> Shaped {
        let (count, cell_samples) = (stretch.cells, self.timing.grid.cell_samples);
        let is_listening = self.settings.trigger == Trigger::Hit;
        if is_listening {
            self.finder.listen(simd, key);
        }
        let range_db = self.range_db.take(count);
        let mut depth: Batch = [0.0; _];
        let mut head = 0.0;
        for (cell, depth) in depth[..count].iter_mut().enumerate() {
            let start = stretch.position + (cell * cell_samples) as u64;
            let report = |hit| watch.observer.hit(hit);
            if is_listening && let Some(onset) = self.finder.judge(cell, start, report) {
                watch.observer.sweep(self.start_voice(onset as f64, start as f64));
            }
            head = (start + cell_samples as u64) as f64 + self.ahead_frames;
            *depth = self.held_depth(head, range_db[cell]);
        }
        if watch.wants_scope && self.settings.trigger == Trigger::Beat && count > 0 {
            self.song.sweep_at(head).into_iter().for_each(|sweep| watch.observer.sweep(sweep));
        }
        let mut gain: Batch = each(|cell| factor(-range_db[cell] * depth[cell]));
        for (gain, depth) in gain[..count].iter_mut().zip(&mut depth) {
            [*gain, *depth] = self.round(simd, *gain, *depth);
        }
        Shaped { gain, depth }
    }

    #[inline(always)]
    fn depth_at(&self, frame: f64) -> f32 {
        let curve = &self.settings.curve;
        let played = self.voices.depth_at(frame, curve);
        match self.settings.trigger {
            Trigger::Beat => greater(played, self.song.depth_at(frame, curve)),
            _ => played,
        }
    }

    /// Takes the cell that ends at `head`, through the hold and the straight part of a long attack.
    #[inline(always)]
    fn held_depth(&mut self, head: f64, range_db: f32) -> f32 {
        // The middle of the cell's last sample, which no trigger on a whole sample is near.
        let depth = self.depth_at(head - 0.5);
        let before = std::mem::replace(&mut self.last_depth, depth);
        let mean = match (depth - before).abs() > EDGE_DEPTH {
            true => self.depth_around_edge(head, range_db),
            false => 0.5 * (before + depth),
        };
        self.voices.pass(head);
        let held = self.hold.step(mean, self.attack.cells() as u32);
        self.faded_depth =
            approach(self.faded_depth, held, 1.0 / self.attack.fade_cells as f32, 0.0);
        self.busy_cells = if held > 0.0 { TAPS + 2 } else { self.busy_cells.saturating_sub(1) };
        self.faded_depth
    }

    /// The depth of the cell's mean gain. After the rounding, that puts the edge on its sample.
    #[cold]
    fn depth_around_edge(&self, head: f64, range_db: f32) -> f32 {
        let (cell_samples, range_db) = (self.timing.grid.cell_samples, greater(range_db, 1.0));
        let readings = cell_samples.min(EDGE_READINGS);
        let spacing = cell_samples as f64 / readings as f64;
        let frames = (0..readings).map(|reading| head - (reading as f64 + 0.5) * spacing);
        let gains = frames.map(|frame| factor(-range_db * self.depth_at(frame)));
        (-decibels(gains.sum::<f32>() / readings as f32) / range_db).clamp(0.0, 1.0)
    }

    #[inline(always)]
    fn round<S: Simd>(&mut self, simd: S, gain: f32, depth: f32) -> [f32; 2] {
        let gain = self.gain_curves.step(simd, gain, true);
        [gain, 1.0 - self.depth_curves.step(simd, 1.0 - depth, true)]
    }
}

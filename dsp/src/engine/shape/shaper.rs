//! From triggers to a gain.
//!
//! The curves are read one attack ahead of the output. The deepest of them is held for that long, and
//! then rounded by the attack's S-curve. So the main is never less down than is drawn, and since the
//! rounding comes last, no drawing, retrigger or jump can click.

use super::hits::{Event, HitFinder, steepened_hz};
use super::song::SongClock;
use super::voices::Voices;
use crate::batch::{Batch, each};
use crate::engine::decide::attack::{Attack, Rounding, TAPS};
use crate::engine::decide::ballistics::approach;
use crate::engine::decide::{Blend, Leap, Occasion, Outcome, Source};
use crate::engine::listen::{Heard, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Cue, Layout, Needs, Observer, Sweep, Timing, Transport};
use crate::level::{decibels, factor, greater};
use crate::parts::{Glide, PeakHold};
use crate::simd::widest;
use crate::{Id, Settings, Trigger};

/// A cell in which the depth changes by more than this has an edge, whose place is then found to the
/// sample. Less would take ordinary recoveries for edges, at many times the cost.
const EDGE_DEPTH: f32 = 0.03;
/// The most readings that such a cell gets, and that what a jump has passed over gets.
const EDGE_READINGS: usize = 32;
const JUMP_READINGS: u32 = 64;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Shaper {
    timing: Timing,
    settings: Settings,
    song: SongClock,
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
    gain_rounding: Rounding,
    depth_rounding: Rounding,
    /// Cells until the gain is one again, if no curve comes.
    busy_cells: usize,
}

impl Source for Shaper {
    fn new(timing: Timing, _: Layout) -> Self {
        let grid = timing.grid;
        Self {
            timing,
            settings: Settings::default(),
            song: SongClock::new(grid.sample_rate),
            finder: HitFinder::new(grid),
            voices: Voices::new(grid.cell_samples),
            attack: Attack::default(),
            ahead_frames: 0.0,
            range_db: Glide::ZERO,
            last_depth: 0.0,
            hold: PeakHold::new(grid.cells(Id::Attack.parameter().range().1) as usize + 1),
            faded_depth: 0.0,
            gain_rounding: Rounding::AT_UNITY,
            depth_rounding: Rounding::AT_UNITY,
            busy_cells: 0,
        }
    }

    fn reset(&mut self) {
        self.song = SongClock::new(self.timing.grid.sample_rate);
    }

    fn start(&mut self, _: Timing) {
        self.finder.reset();
        self.come_to_rest();
    }

    fn aim(&mut self, Change { settings, timing, .. }: Change, _: bool) {
        self.timing = timing;
        if settings.trigger != self.settings.trigger {
            self.voices.clear();
            self.finder.reset();
        }
        self.settings = *settings;
        self.song.aim(settings);
        self.finder.aim(settings);
        let steps = if self.busy_cells == 0 { 0 } else { self.timing.glide_cells };
        self.range_db.aim([settings.range_db], steps);
        self.attack = Attack::new(settings.attack_ms, self.timing).both_ways();
        self.gain_rounding.aim(self.attack, self.timing.grid);
        self.depth_rounding.aim(self.attack, self.timing.grid);
        // A cell's depth is known when it ends, and its curve starts from there.
        let lead_frames = (self.attack.cells() + 1) * self.timing.grid.cell_samples;
        self.ahead_frames = lead_frames as f64 - self.timing.latency_samples() as f64;
    }

    /// A new cell would put a step into a gain that is moving, and Beat and Note must not depend on the key.
    fn needs(&self) -> Needs {
        let is_deaf = matches!(self.settings.trigger, Trigger::Beat | Trigger::Note);
        let wants_kicks = steepened_hz(&self.settings).is_some();
        Needs::STEADY_CELLS.when(is_deaf || self.busy_cells > 0) | Needs::MID_KEY.when(wants_kicks)
    }

    fn cue(
        &mut self,
        cue: Cue,
        Occasion { frame, starts_song, may_leap }: Occasion,
        observer: &mut dyn Observer,
    ) -> Option<Leap> {
        if starts_song {
            self.finder.forget();
        }
        match cue {
            Cue::Note(number) => {
                let Settings { trigger, any_note, note, .. } = self.settings;
                if trigger == Trigger::Note && (any_note || number == note) {
                    observer.sweep(self.start_voice(frame as f64, frame as f64));
                }
                None
            }
            // Out of silence the gain can be where it belongs at once, so a start or a jump sounds as
            // that place does in the course of the song.
            Cue::Transport(transport) => {
                (self.follow(frame, transport) && may_leap).then(|| self.join_song(frame))
            }
        }
    }

    fn decide(&mut self, heard: &Heard, blend: &mut Blend, watch: &mut Watch) {
        let (stretch, cell_samples) = (&heard.stretch, self.timing.grid.cell_samples);
        let is_listening = self.settings.trigger == Trigger::Hit;
        if is_listening {
            self.finder.listen(stretch.whole_cells(heard.rows.key(Rows::LINKED)));
        }
        let range_db = self.range_db.take(stretch.cells);
        let mut depth: Batch = [0.0; _];
        let mut head = 0.0;
        widest!(_simd => {
            for (cell, depth) in depth[..stretch.cells].iter_mut().enumerate() {
                let start = stretch.position + (cell * cell_samples) as u64;
                match is_listening.then(|| self.finder.judge(cell, start)).flatten() {
                    Some(Event::Started(onset)) => watch.observer.sweep(self.start_voice(onset as f64, start as f64)),
                    Some(Event::Measured(hit)) => watch.observer.hit(hit),
                    Some(Event::PassedOver(hit)) => watch.observer.passed_over(hit),
                    None => {}
                }
                head = (start + cell_samples as u64) as f64 + self.ahead_frames;
                *depth = self.held_depth(head, range_db[cell]);
            }
            let (outcome, depth) = self.round(&depth, &range_db, stretch.cells);
            blend.multiply(&[outcome]);
            blend.control(&depth);
        });
        if watch.wants_scope && self.settings.trigger == Trigger::Beat && stretch.cells > 0 {
            self.song.sweep_at(head).into_iter().for_each(|sweep| watch.observer.sweep(sweep));
        }
    }
}

impl Shaper {
    fn come_to_rest(&mut self) {
        self.voices.clear();
        self.hold.reset();
        self.gain_rounding.reset();
        self.depth_rounding.reset();
        self.last_depth = 0.0;
        self.faded_depth = 0.0;
        self.busy_cells = 0;
    }

    /// Plays the curve for a trigger at `frame`, which has been known since the input's frame `known`.
    fn start_voice(&mut self, frame: f64, known: f64) -> Sweep {
        let start = frame + self.song.offset_frames;
        let sweep = Sweep { start, length_samples: self.song.curve_frames() };
        self.voices.start(sweep, known + self.ahead_frames, &self.settings.curve);
        sweep
    }

    /// Takes what the host says at `frame` of the input. Returns whether Beat has started or jumped.
    fn follow(&mut self, frame: u64, transport: Transport) -> bool {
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
    /// starting at `frame`.
    fn join_song(&mut self, frame: u64) -> Leap {
        self.come_to_rest();
        self.song.forget_the_past();
        let range_db = self.settings.range_db;
        self.range_db.aim([range_db], 0);
        let mut leap = Leap { gains: [1.0; _], controls: [0.0; _] };
        for cells_before in (0..2 * self.attack.cells() + 4).rev() {
            let end = frame as f64 - (cells_before * self.timing.grid.cell_samples) as f64;
            let depth = self.held_depth(end + self.ahead_frames, range_db);
            let (outcome, depth) = self.round(&[depth; _], &[range_db; _], 1);
            leap.gains = [leap.gains[1], leap.gains[2], outcome.gain[0]];
            leap.controls = [leap.controls[1], leap.controls[2], depth[0]];
        }
        leap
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

    /// The gain for `count` cells, and the curve as it is played whatever the range.
    #[inline(always)]
    fn round(&mut self, depth: &Batch, range_db: &Batch, count: usize) -> (Outcome, Batch) {
        let mut gain: Batch = each(|cell| factor(-range_db[cell] * depth[cell]));
        let mut height: Batch = each(|cell| 1.0 - depth[cell]);
        self.gain_rounding.run(&mut gain[..count]);
        self.depth_rounding.run(&mut height[..count]);
        (Outcome::down_to(&gain), each(|cell| 1.0 - height[cell].clamp(0.0, 1.0)))
    }
}

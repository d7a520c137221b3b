//! From triggers to a gain.
//!
//! The curves are read one attack ahead of the output. The deepest of them is held for that long, and
//! then rounded by the attack's S-curve. So smoothing never makes the duck shallower than is drawn, and since
//! the rounding comes last, no drawing, retrigger or jump can click.

use super::hits::{Event, HitFinder, steepened_hz};
use super::song::SongClock;
use super::track::{Curves, Track};
use super::voices::{Reading, Voices};
use crate::batch::{Batch, each};
use crate::engine::decide::attack::{Attack, Rounding, TAPS};
use crate::engine::decide::{Blend, Leap, Occasion, Outcome, Outside, Source};
use crate::engine::listen::{Heard, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Cue, Layout, Needs, Observer, Sweep, Timing, Transport};
use crate::level::{factor, greater};
use crate::parts::Glide;
use crate::simd::widest;
use crate::{Settings, Trigger};

/// The readings that what a jump has passed over gets.
const JUMP_READINGS: u32 = 64;
const ALL_NOTES: u128 = u128::MAX;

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
    /// Where the last cell ended in the input.
    frame: u64,
    range_db: Glide<1>,
    /// Inside the band, and outside it.
    tracks: [Track; 2],
    gain_rounding: Rounding,
    depth_rounding: Rounding,
    outside: Outside,
    /// Cells until the gain is one again, if no curve comes.
    busy_cells: usize,
    /// Where the newest hit started and its velocity, until it reaches the output.
    unsent_hit: Option<(u64, f32)>,
}

impl Source for Shaper {
    fn new(timing: Timing, _: Layout) -> Self {
        let grid = timing.grid;
        Self {
            timing,
            settings: Settings::default(),
            song: SongClock::new(grid.sample_rate),
            finder: HitFinder::new(grid),
            voices: Voices::new(grid),
            attack: Attack::default(),
            ahead_frames: 0.0,
            frame: 0,
            range_db: Glide::ZERO,
            tracks: [Track::new(grid), Track::new(grid)],
            gain_rounding: Rounding::AT_UNITY,
            depth_rounding: Rounding::AT_UNITY,
            outside: Outside::AT_UNITY,
            busy_cells: 0,
            unsent_hit: None,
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
        self.unsent_hit.take_if(|_| !settings.hit_notes);
        self.settings = *settings;
        self.song.aim(settings);
        self.finder.aim(settings);
        if !settings.sustain {
            self.let_go(ALL_NOTES, self.frame);
        }
        let steps = if self.busy_cells == 0 { 0 } else { timing.glide_cells };
        self.range_db.aim([settings.range_db], steps);
        self.attack = Attack::new(settings.attack_ms, timing).both_ways();
        self.gain_rounding.aim(self.attack, timing.grid);
        self.depth_rounding.aim(self.attack, timing.grid);
        if !self.outside.is_heard() {
            self.tracks[1].reset();
        }
        self.outside.aim(settings, self.attack, timing.grid, steps);
        // A cell's depth is known when it ends, and its curve starts from there.
        let lead_frames = (self.attack.cells() + 1) * timing.grid.cell_samples;
        self.ahead_frames = lead_frames as f64 - timing.latency_samples() as f64;
    }

    /// A new cell would put a step into a gain that is moving, and Beat and Note must not depend on the key.
    fn needs(&self) -> Needs {
        let is_deaf = matches!(self.settings.trigger, Trigger::Beat | Trigger::Note);
        let wants_kicks = steepened_hz(&self.settings).is_some();
        Needs::STEADY_CELLS.when(is_deaf || self.busy_cells > 0)
            | Needs::MID_KEY.when(wants_kicks)
            | Needs::OUTSIDE.when(self.outside.is_heard())
    }

    fn cue(
        &mut self,
        cue: Cue,
        Occasion { frame, starts_song, stops_song, may_leap }: Occasion,
        observer: &mut dyn Observer,
    ) -> Option<Leap> {
        if starts_song {
            self.finder.forget();
        }
        if starts_song || stops_song {
            self.let_go(ALL_NOTES, frame);
        }
        match cue {
            Cue::Note(number) => self.play(number, 1.0, false, frame, observer),
            Cue::NoteOn(number, velocity) => {
                self.play(number, velocity, self.settings.sustain, frame, observer)
            }
            Cue::NoteOff(number) => self.let_go(bit_of(number), frame),
            Cue::AllNotesOff => self.let_go(ALL_NOTES, frame),
            // Out of silence the gain can be where it belongs at once, so playback that starts anywhere has
            // the duck in the right place.
            Cue::Transport(transport) => {
                return (self.follow(frame, transport) && may_leap).then(|| self.join_song(frame));
            }
        }
        None
    }

    fn decide(&mut self, heard: &Heard, blend: &mut Blend, watch: &mut Watch) {
        let (stretch, cell_samples) = (&heard.stretch, self.timing.grid.cell_samples as u64);
        let is_listening = self.settings.trigger == Trigger::Hit;
        let weighs_hits = self.settings.hit_notes || self.settings.velocity_percent > 0.0;
        if is_listening {
            self.finder.listen(stretch.whole_cells(heard.rows.key(Rows::LINKED)));
        }
        let (range_db, has_outside) = (self.range_db.take(stretch.cells), self.outside.is_heard());
        let mut depths: [Batch; 2] = [[0.0; _]; _];
        widest!(_simd => {
            for cell in 0..stretch.cells {
                let start = stretch.position + cell as u64 * cell_samples;
                self.frame = start + cell_samples;
                let event = is_listening.then(|| self.finder.judge(cell, start)).flatten();
                if event.is_some() || weighs_hits {
                    blend.hits[cell] = self.follow_hit(event, start, watch.observer).unwrap_or(0.0);
                }
                [depths[0][cell], depths[1][cell]] = self.step(self.frame as f64, range_db[cell], has_outside);
            }
            let (outcome, depth) = self.round(&depths, &range_db, stretch.cells);
            blend.multiply(&[outcome]);
            blend.control(&depth);
        });
        for (region, outcome) in self.outside.outcomes.iter().flatten().enumerate() {
            blend.multiply_outside(region, &[*outcome]);
        }
        if watch.wants_scope && self.settings.trigger == Trigger::Beat && stretch.cells > 0 {
            let sweep = self.song.sweep_at(self.frame as f64 + self.ahead_frames);
            sweep.into_iter().for_each(|sweep| watch.observer.sweep(sweep));
        }
    }
}

/// A number that MIDI does not have holds nothing.
fn bit_of(note: u8) -> u128 {
    1u128.checked_shl(note.into()).unwrap_or(0)
}

impl Shaper {
    fn come_to_rest(&mut self) {
        self.voices.clear();
        self.tracks.iter_mut().for_each(Track::reset);
        self.gain_rounding.reset();
        self.depth_rounding.reset();
        self.outside.reset();
        (self.busy_cells, self.unsent_hit) = (0, None);
    }

    /// A note that starts again has ended, whether or not that was said.
    fn play(
        &mut self,
        number: u8,
        velocity: f32,
        is_held: bool,
        frame: u64,
        observer: &mut dyn Observer,
    ) {
        let Settings { trigger, any_note, note, .. } = self.settings;
        if trigger == Trigger::Note && (any_note || number == note) {
            self.let_go(bit_of(number), frame);
            let notes = if is_held { bit_of(number) } else { 0 };
            observer.sweep(self.start_voice(frame, frame, velocity, notes));
        }
    }

    fn let_go(&mut self, notes: u128, frame: u64) {
        self.voices.let_go(notes, frame as f64 + self.song.offset_frames);
    }

    fn strength(&self, velocity: f32) -> f32 {
        1.0 - self.settings.velocity_percent / 100.0 * (1.0 - velocity.max(0.0)).max(0.0)
    }

    /// Plays the curve for a trigger at `frame`, which has been known since the input's frame `known`.
    fn start_voice(&mut self, frame: u64, known: u64, velocity: f32, notes: u128) -> Sweep {
        let start = frame as f64 + self.song.offset_frames;
        let sweep = Sweep { start, length_samples: self.song.curve_frames() };
        self.voices.start(sweep, known as f64 + self.ahead_frames, self.strength(velocity), notes);
        sweep
    }

    /// Takes the cell at `start`. A hit's level goes on rising after it has been found, and its curve deepens with
    /// it. Returns the velocity of a hit that reaches the output with the next cell.
    #[inline(never)]
    fn follow_hit(
        &mut self,
        event: Option<Event>,
        start: u64,
        observer: &mut dyn Observer,
    ) -> Option<f32> {
        let mut overtaken = None;
        match event {
            Some(Event::Started(onset)) => {
                observer.sweep(self.start_voice(onset, start, 0.0, 0));
                overtaken = std::mem::replace(
                    &mut self.unsent_hit,
                    self.settings.hit_notes.then_some((onset, 0.0)),
                );
            }
            Some(Event::Measured(hit)) => observer.hit(hit),
            Some(Event::PassedOver(hit)) => observer.passed_over(hit),
            None => {}
        }
        if let Some(velocity) = self.finder.velocity() {
            self.voices.strengthen(self.strength(velocity));
            self.unsent_hit.iter_mut().for_each(|hit| hit.1 = velocity);
        }
        let now = self.frame + self.timing.grid.cell_samples as u64 / 2;
        let is_due = |hit: &mut (u64, f32)| hit.0 + self.timing.latency_samples() as u64 <= now;
        overtaken.or_else(|| self.unsent_hit.take_if(is_due)).map(|hit| hit.1)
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
            let reading = Reading { curve: &self.settings.curve, length: 1.0 };
            let depths = passed.map(|frame| self.song.depth_at(frame, reading));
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
        self.outside.aim(&self.settings, self.attack, self.timing.grid, 0);
        let mut leap = Leap::default();
        for cells_before in (0..2 * self.attack.cells() + 4).rev() {
            let end = frame as f64 - (cells_before * self.timing.grid.cell_samples) as f64;
            let depths = self.step(end, range_db, self.outside.is_heard()).map(|depth| [depth; _]);
            let (outcome, depth) = self.round(&depths, &[range_db; _], 1);
            let [below, above] = self.outside.outcomes.unwrap_or([Outcome::UNITY; 2]);
            leap.push([outcome, below, above].map(|outcome| outcome.gain[0]), depth[0]);
        }
        leap
    }

    /// The depth inside the band and outside it, for the cell that ends at `frame` of the input.
    #[inline(always)]
    fn step(&mut self, frame: f64, range_db: f32, has_outside: bool) -> [f32; 2] {
        let (head, mut depths) = (frame + self.ahead_frames, [0.0; 2]);
        let song = (self.settings.trigger == Trigger::Beat).then_some(&self.song);
        let curves = |length| Curves {
            voices: &self.voices,
            song,
            reading: Reading { curve: &self.settings.curve, length },
        };
        depths[0] = self.tracks[0].step(curves(1.0), head, self.attack, range_db);
        if has_outside {
            let length = f64::from(self.settings.outside_length_percent) / 100.0;
            depths[1] = self.tracks[1].step(curves(length), head, self.attack, range_db);
        }
        self.voices.pass(head);
        let is_down = depths[0] + depths[1] > 0.0;
        self.busy_cells = if is_down { TAPS + 2 } else { self.busy_cells.saturating_sub(1) };
        depths
    }

    /// The gain for `count` cells, and the curve as it is played whatever the range.
    #[inline(always)]
    fn round(
        &mut self,
        [depth, outside]: &[Batch; 2],
        range_db: &Batch,
        count: usize,
    ) -> (Outcome, Batch) {
        self.outside.run(&each(|cell| range_db[cell] * outside[cell]), count, &[true; _]);
        let mut gain: Batch = each(|cell| factor(-range_db[cell] * depth[cell]));
        let mut height: Batch = each(|cell| 1.0 - depth[cell]);
        self.gain_rounding.run(&mut gain[..count]);
        self.depth_rounding.run(&mut height[..count]);
        (Outcome::down_to(&gain), each(|cell| 1.0 - height[cell].clamp(0.0, 1.0)))
    }
}

//! Wires the stages together.

use std::ops::Range;

use super::apply::{Ceiling, Lines, OutputStage};
use super::gain::Control;
use super::key::{Inputs, Needs, Pause, Rows};
use super::midi::MidiOutput;
use super::observer::{Observer, Watch};
use super::ride::Ride;
use super::shape::Shaper;
use super::unmask::Unmask;
use super::{Cue, Found, Layout, Plan, Timing};
use crate::clock::{Clock, PIECE};
use crate::detector::Grid;
use crate::parts::GLIDE_MS;
use crate::simd::{Level, Simd, detect, widest};
use crate::{Channels, Error, Settings};

/// Ducks, unmasks, follows, flattens or shapes a main of any number of channels.
///
/// The output comes [`latency_samples`](Self::latency_samples) late and is the same for any block
/// size. Only making one allocates. NaN and infinite samples count as silence.
///
/// ```
/// use trundle_dsp::{Engine, Settings};
///
/// let mut settings = Settings::default();
/// settings.threshold_db = -30.0;
/// let mut engine = Engine::new(48_000.0, &settings)?;
///
/// let key: Vec<f32> = (0..9_600).map(|n| 0.5 * (n as f32 * 0.008).sin()).collect();
/// let mut main = vec![1.0; key.len()];
/// engine.process(&mut [&mut main], &[&key]);
/// // The key is 24 dB over the threshold, so at 4:1 the main is 18 dB down.
/// assert!((trundle_dsp::gain_to_db(main[9_000]) + 18.0).abs() < 0.1);
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug)]
pub struct Engine {
    vectors: Level,
    timing: Timing,
    layout: Layout,
    settings: Settings,
    /// As many as the last block had.
    channels: usize,
    inputs: Inputs,
    clock: Clock,
    pause: Pause,
    control: Control,
    shaper: Shaper,
    ride: Ride,
    unmask: Unmask,
    lines: Lines,
    midi: MidiOutput,
    output: OutputStage,
    ceiling: Ceiling,
}

impl Engine {
    /// Makes an engine for mono or stereo that has heard only silence.
    pub fn new(sample_rate: f32, settings: &Settings) -> Result<Self, Error> {
        Self::with_layout(sample_rate, Layout::STEREO, settings)
    }

    /// The same for any channels.
    pub fn with_layout(
        sample_rate: f32,
        layout: Layout,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let grid = Grid::new(sample_rate)?;
        let layout = layout.valid()?;
        let settings = settings.valid();
        let timing = Timing::new(grid, 0, layout.ahead_cells(grid, &settings)?);
        let rows = Rows { channels: layout.channels };
        let mut engine = Self {
            vectors: detect(),
            timing,
            layout,
            settings,
            channels: layout.channels,
            inputs: Inputs::new(timing, layout),
            clock: Clock::new(grid, 2 * rows.lanes(), PIECE),
            pause: Pause::new(grid),
            control: Control::new(timing, rows),
            shaper: Shaper::new(timing),
            ride: Ride::new(timing, layout),
            ceiling: Ceiling::new(timing, layout.channels),
            unmask: Unmask::new(timing, layout),
            lines: Lines::new(grid.cell_samples, rows),
            midi: MidiOutput::new(grid),
            output: OutputStage::new(sample_rate, layout.channels),
        };
        engine.reset();
        Ok(engine)
    }

    /// How late the output comes: the lookahead at the last reset, and any fade ahead, in samples.
    pub fn latency_samples(&self) -> usize {
        self.timing.latency_samples()
    }

    /// The latest that it has found out about the key, if that has had a peak since the last reset.
    pub fn found(&self) -> Option<Found> {
        Found::new(self.control.known(), self.unmask.lacking_db())
    }

    /// Changes the settings, smoothly unless no audio has passed since the last reset. A new
    /// lookahead changes the latency, so it waits for the next [`reset`](Self::reset).
    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.valid();
        self.aim();
    }

    /// Has Loudness take its gains from `plan`, and resets the engine for the second pass.
    pub fn ride_by(&mut self, plan: Plan) {
        self.ride.plan = Some(plan);
        self.reset();
    }

    /// Forgets all audio, and takes up the lookahead that was last set.
    pub fn reset(&mut self) {
        let Timing { grid, ahead_cells, .. } = self.timing;
        self.timing = Timing::new(grid, grid.latency(self.settings.lookahead), ahead_cells);
        self.inputs.reset(self.timing);
        self.clock.reset();
        self.pause = Pause::new(grid);
        self.control.reset(self.timing);
        self.shaper.reset(self.timing);
        self.ride.reset(self.timing);
        self.ceiling.reset(self.timing);
        self.unmask.reset(self.timing);
        self.lines.reset();
        self.midi = MidiOutput::new(grid);
        self.aim();
    }

    fn aim(&mut self) {
        let mut settings = self.settings;
        if self.channels == 1 || settings.rides_loudness() {
            settings.channels = Channels::Stereo;
            settings.link_percent = 100.0;
        }
        let at_once = self.clock.position() == 0;
        let steps = if at_once { 0 } else { self.timing.grid.samples(GLIDE_MS) as u32 };
        let needs = self.needs(false);
        self.inputs.clear_unneeded(&mut self.clock, needs);
        self.inputs.aim(&settings, steps);
        self.control.aim(&settings, at_once);
        self.shaper.aim(&settings);
        self.ride.aim(&settings, at_once);
        self.ceiling.aim(&settings, steps);
        self.unmask.aim(&settings, at_once);
        self.lines.half = settings.followed_half();
        self.lines.is_slowed = settings.slows_envelope();
        let part_wait = if self.control.needs_main() { self.timing.lookahead_samples } else { 0 };
        self.output.aim(&settings, steps, part_wait);
        self.midi.aim(&settings);
    }

    #[inline(always)]
    fn needs(&self, is_watched: bool) -> Needs {
        Needs {
            main: self.control.needs_main() || self.unmask.is_running(),
            own_lanes: self.control.needs_own() || self.unmask.needs_own(),
            channels: self.unmask.is_running(),
            envelope: is_watched || self.output.needs_key(),
        }
    }

    /// Processes `main` in place, as far as the [`Layout`] has channels for it. `sidechain` need not
    /// have as many as the main; where it is missing or too short it counts as silence.
    pub fn process(&mut self, main: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.process_with(main, sidechain, &mut ());
    }

    /// Like [`process`](Self::process), with an [`Observer`] for MIDI and a scope.
    pub fn process_with(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        observer: &mut dyn Observer,
    ) {
        self.process_cued(main, sidechain, &[], observer);
    }

    /// Like [`process_with`](Self::process_with), and takes each of `cues` that falls in the block. They
    /// are in order of their frames, which count from the last reset.
    pub fn process_cued(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        cues: &[(u64, Cue)],
        observer: &mut dyn Observer,
    ) {
        let channels = main.len().min(self.layout.channels);
        let main = &mut main[..channels];
        let sidechain = &sidechain[..sidechain.len().min(self.layout.key_channels)];
        let Some(length) = main.iter().map(|channel| channel.len()).min() else { return };
        if std::mem::replace(&mut self.channels, channels) != channels {
            self.aim();
        }
        let mut watch = Watch::new(observer);
        let mut cues = &cues[cues.partition_point(|cue| cue.0 < self.clock.position())..];
        widest!(self.vectors, simd => {
            while watch.start < length {
                let until_cue = self.take_due(&mut cues, watch.observer);
                let longest = self.output.longest_piece().min(self.inputs.longest_piece()).min(until_cue);
                let frames = watch.start..length.min(watch.start + longest);
                self.process_piece(simd, main, sidechain, frames.clone(), &mut watch);
                watch.start = frames.end;
            }
        });
    }

    /// Takes those of `cues` that are due. Returns the frames until the next.
    #[inline(always)]
    fn take_due(&mut self, cues: &mut &[(u64, Cue)], observer: &mut dyn Observer) -> usize {
        while let [(frame, cue), later @ ..] = *cues {
            match frame.saturating_sub(self.clock.position()) {
                0 => self.cue(*cue, observer),
                frames => return frames.try_into().unwrap_or(usize::MAX),
            }
            *cues = later;
        }
        usize::MAX
    }

    /// Takes a cue that is due at the next frame of the input.
    pub fn cue(&mut self, cue: Cue, observer: &mut dyn Observer) {
        let frame = self.clock.position();
        match cue {
            Cue::Note(number) => {
                self.shaper.note(frame, number).into_iter().for_each(|sweep| observer.sweep(sweep))
            }
            // Out of silence the gain can be where it belongs at once, so a start or a jump sounds as
            // that place does in the course of the song.
            Cue::Transport(transport) => {
                if self.shaper.follow(frame, transport) && self.inputs.is_main_silent() {
                    self.clock.count_afresh();
                    self.control.restart_detectors();
                    widest!(self.vectors, simd => self.lines.place(self.shaper.join_song(simd, frame)));
                }
            }
        }
    }

    /// Listens to a piece, decides and draws its gain stretch by stretch, and applies that.
    #[inline(always)]
    fn process_piece<S: Simd>(
        &mut self,
        simd: S,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        frames: Range<usize>,
        watch: &mut Watch,
    ) {
        let needs = self.needs(watch.wants_scope);
        self.inputs.listen(simd, (block, sidechain), frames.clone(), needs, &mut self.clock);
        let [main, key] = self.inputs.fresh(block.len(), sidechain.len());
        if self.ride.is_running() {
            self.ride.listen(main, key, frames.len());
        }
        // It can stop within the piece, and then still draws the rest of it.
        let is_limited = self.ceiling.is_running();
        if is_limited {
            self.ceiling.listen(main, frames.len());
        }
        self.inputs.delay(&mut self.clock, frames.len(), needs);

        self.start_drawing(needs, frames.len());
        while !self.clock.is_piece_over() {
            self.take_stretch(simd, is_limited, watch);
        }

        let cuts = needs.channels.then(|| self.unmask.changes());
        self.output.process(simd, &self.inputs, &self.lines, cuts, block, frames.clone());
        self.output.pass(frames.len());
        if is_limited {
            self.ceiling.limit(&self.lines, block, frames.clone());
        }
        if watch.wants_scope {
            let behind = frames.len() + self.timing.lookahead_samples;
            let position = self.clock.position() as i64 - behind as i64;
            let cuts_db = self.unmask.cuts_db();
            let gains = (&self.lines, is_limited.then_some(&self.ceiling));
            watch.show(position, &self.inputs, gains, cuts_db, block, frames.len());
        }
    }

    #[inline(always)]
    fn start_drawing(&mut self, needs: Needs, length: usize) {
        let is_braked = self.control.needs_brake();
        self.lines.start_piece(Needs { own_lanes: self.control.needs_own(), ..needs }, is_braked);
        if self.unmask.is_running() {
            let part = self.output.part.pick(self.inputs.main(), length);
            self.unmask.start_piece(part.len(), length);
        }
    }

    #[inline(always)]
    fn take_stretch<S: Simd>(&mut self, simd: S, is_limited: bool, watch: &mut Watch) {
        let rows = Rows { channels: self.layout.channels };
        let linked_rows = [rows.key(Rows::LINKED), rows.main(Rows::LINKED)];
        let heard_rows = &linked_rows[..if self.needs(false).main { 2 } else { 1 }];
        let most_cells = self.control.most_cells().min(self.unmask.most_cells());
        // A plan counts frames, so Loudness keeps its cells.
        let may_count_afresh = self.shaper.lets_key_count_afresh() && !self.ride.is_running();
        let (stretch, ends_pause) =
            self.pause.take(&mut self.clock, heard_rows, most_cells, may_count_afresh);

        let mut report = |contact| watch.observer.contact(contact);
        self.control.decide(simd, &stretch, watch.wants_scope.then_some(&mut report as _));
        if self.shaper.is_running() {
            let key = stretch.whole_cells(linked_rows[0]);
            self.control.shape(&self.shaper.run(simd, &stretch, key, watch));
        }
        if self.ride.is_running() {
            self.control.multiply(&self.ride.run(simd, &stretch, watch.observer));
        }
        self.lines.draw(simd, &stretch, self.control.readings());
        if is_limited {
            self.ceiling.draw(simd, &stretch, self.control.readings(), &self.lines);
        }
        self.midi.send(&stretch, self.control.readings(), &self.settings, |frame, message| {
            watch.observer.control_change(watch.start + frame, message);
        });
        if self.unmask.is_running() {
            let part = self.output.part.rows_mut(self.inputs.main().len());
            simd.vectorize(
                #[inline(always)]
                || self.unmask.cut(simd, &stretch, &self.inputs, self.control.peaks(), part),
            );
        }

        if ends_pause {
            self.control.restart_detectors();
            self.shaper.restart_detector();
            self.unmask.restart_detectors();
        }
    }
}

//! Wires the stages together.

use super::apply::{Bank, Lines, OutputStage, PartOfMain};
use super::gain::{Control, Timing, Unmask};
use super::key::{KeyInputs, Pause, Rows};
use super::midi::MidiOutput;
use super::observer::{Observer, Watch};
use super::{FRONT, Layout, Row};
use crate::clock::{Clock, Span};
use crate::detector::Grid;
use crate::level::tame;
use crate::parts::auditory::Tuning;
use crate::parts::{Delay, GLIDE_MS};
use crate::simd::{Level, Simd, detect, widest};
use crate::{Channels, Contact, Error, Lookahead, Mode, Settings, Side};

/// Ducks, unmasks, follows or flattens a main of any number of channels.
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
    grid: Grid,
    layout: Layout,
    settings: Settings,
    /// As many as the last block had.
    channels: usize,
    lookahead_samples: usize,
    /// What fading ahead adds to the latency.
    ahead_samples: usize,
    /// One piece of the main and of the key, by channel. The delays act on them in place.
    main: Vec<Row>,
    key: Vec<Row>,
    inputs: KeyInputs,
    /// Picks the part of the main whose level is measured.
    measured: PartOfMain,
    rows: Rows,
    clock: Clock,
    pause: Pause,
    control: Control,
    lines: Lines,
    unmask: Unmask,
    bank: Bank,
    midi: MidiOutput,
    main_delays: Vec<Delay>,
    key_delays: Vec<Delay>,
    output: OutputStage,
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
        let (grid, layout) = (Grid::new(sample_rate)?, layout.valid()?);
        let (channels, rows) = (layout.channels, Rows { channels: layout.channels });
        let ahead_cells = layout.ahead_cells(grid, &settings.valid())?;
        let ahead_samples = ahead_cells * grid.cell_samples;
        let delays = |more: usize| {
            (0..channels).map(|_| Delay::new(grid.latency(Lookahead::LONGEST) + more)).collect()
        };
        let (timing, tuning) =
            (Timing { grid, lookahead_cells: 0, ahead_cells }, Tuning::new(sample_rate));
        let mut engine = Self {
            vectors: detect(),
            grid,
            layout,
            settings: settings.valid(),
            channels,
            lookahead_samples: 0,
            ahead_samples,
            main: vec![[0.0; _]; channels],
            key: vec![[0.0; _]; channels],
            inputs: KeyInputs::new(sample_rate, layout),
            measured: PartOfMain::new(channels),
            rows,
            clock: Clock::new(grid, 2 * rows.lanes()),
            pause: Pause::new(grid),
            control: Control::new(timing, rows),
            unmask: Unmask::new(timing, tuning, rows, layout.key_channels),
            bank: Bank::new(tuning, grid.cell_samples, channels),
            lines: Lines::new(grid.cell_samples, rows),
            midi: MidiOutput::new(grid),
            main_delays: delays(ahead_samples),
            key_delays: delays(0),
            output: OutputStage::new(sample_rate, channels),
        };
        engine.reset();
        Ok(engine)
    }

    /// How late the output comes: the lookahead at the last reset, and any fade ahead, in samples.
    pub fn latency_samples(&self) -> usize {
        self.lookahead_samples + self.ahead_samples
    }

    /// Changes the settings, smoothly unless no audio has passed since the last reset. A new
    /// lookahead changes the latency, so it waits for the next [`reset`](Self::reset).
    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.valid();
        self.aim();
    }

    /// Forgets all audio, and takes up the lookahead that was last set.
    pub fn reset(&mut self) {
        self.lookahead_samples = self.grid.latency(self.settings.lookahead);
        self.clock.reset();
        self.pause = Pause::new(self.grid);
        self.control.reset(self.lookahead_samples);
        self.lines.reset();
        self.unmask.stop();
        self.midi = MidiOutput::new(self.grid);
        let latency_samples = self.latency_samples();
        self.main_delays.iter_mut().for_each(|delay| delay.reset(latency_samples));
        self.key_delays.iter_mut().for_each(|delay| delay.reset(self.lookahead_samples));
        self.aim();
    }

    fn aim(&mut self) {
        let mut settings = self.settings;
        if settings.unmask {
            settings.mode = Mode::Duck;
            settings.key_frontier = Side::Both;
        }
        if self.channels == 1 {
            settings.channels = Channels::Stereo;
            settings.link_percent = 100.0;
        }
        let steps = if self.clock.position() == 0 { 0 } else { self.grid.samples(GLIDE_MS) as u32 };
        // Rows that have not been kept up may be needed from now on.
        for lane in 0..self.rows.lanes() {
            let is_stale = lane != Rows::LINKED && !self.needs_own();
            if is_stale {
                self.clock.clear(self.rows.key(lane));
            }
            if is_stale || !self.needs_main() {
                self.clock.clear(self.rows.main(lane));
            }
        }
        self.inputs.aim(&settings, steps);
        self.measured.aim(settings.channels, steps);
        self.control.aim(&settings, steps == 0);
        if settings.unmask && !self.unmask.is_running() {
            self.bank.reset();
        }
        self.unmask.aim(&settings, self.control.timing(), steps == 0);
        self.lines.side = self.control.side();
        let part_wait = if self.control.needs_main() { self.lookahead_samples } else { 0 };
        self.output.aim(&settings, steps, part_wait);
        self.midi.aim(&settings);
    }

    #[inline(always)]
    fn needs_main(&self) -> bool {
        self.control.needs_main() || self.unmask.is_running()
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    fn needs_own(&self) -> bool {
        self.control.needs_own() || self.unmask.needs_own()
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
        let channels = main.len().min(self.layout.channels);
        let (main, sidechain) =
            (&mut main[..channels], &sidechain[..sidechain.len().min(self.layout.key_channels)]);
        let Some(frames) = main.iter().map(|channel| channel.len()).min() else { return };
        if std::mem::replace(&mut self.channels, channels) != channels {
            self.aim();
        }
        let mut watch = Watch::new(observer);
        widest!(self.vectors, simd => {
            while watch.start < frames {
                let longest = self.output.longest_piece().min(self.inputs.longest_piece());
                let length = longest.min(frames - watch.start);
                self.process_piece(simd, main, sidechain, length, &mut watch);
                self.output.pass(length);
                watch.start += length;
            }
        });
    }

    #[inline(always)]
    fn process_piece<S: Simd>(
        &mut self,
        simd: S,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        length: usize,
        watch: &mut Watch,
    ) {
        let (width, position) = (self.channels.max(FRONT), self.clock.position());
        for (row, channel) in self.main[..width].iter_mut().zip(block.iter().cycle()) {
            row.iter_mut()
                .zip(&channel[watch.start..][..length])
                .for_each(|(kept, &sample)| *kept = tame(sample));
        }
        let needs_envelope = watch.wants_scope || self.output.needs_key();
        self.listen(simd, sidechain, watch.start, length, needs_envelope);
        for (row, delay) in self.main[..width].iter_mut().zip(&mut self.main_delays) {
            delay.exchange(&mut row[..length]);
        }

        let is_unmasking = self.unmask.is_running();
        if is_unmasking {
            self.output.part.pick(&self.main[..width], length);
            self.bank.changes[..width].iter_mut().for_each(|row| row[..length].fill(0.0));
        }
        self.lines.start_piece(!self.control.needs_own());
        self.run_cells(simd, length, needs_envelope, watch);
        let (gains, frames) =
            ((&self.lines, is_unmasking.then_some(&self.bank)), watch.start..watch.start + length);
        self.output.process(simd, &self.main[..width], &self.key, gains, block, frames);
        if watch.wants_scope {
            let cuts_db = if self.unmask.is_running() { &self.unmask.cuts_db } else { &[0.0; _] };
            let position = position as i64 - self.lookahead_samples as i64;
            watch.show(
                position,
                [&self.key[..width], &self.main[..width]],
                block,
                (&self.lines, cuts_db),
                length,
            );
        }
    }

    /// Gives the clock a piece of what the lanes hear. If it `needs_key`, that is left in line with
    /// the output.
    #[inline(always)]
    fn listen<S: Simd>(
        &mut self,
        simd: S,
        sidechain: &[&[f32]],
        start: usize,
        length: usize,
        needs_key: bool,
    ) {
        let (needs_main, needs_own) = (self.needs_main(), self.needs_own());
        let main = &self.main[..self.channels.max(FRONT)];
        let key = self.inputs.process(simd, sidechain, start, main, length);
        let is_as_wide = key.len() == main.len();
        {
            let mut lanes = self.clock.rows_mut(length);
            self.rows.fill(key, main.len(), needs_own || !is_as_wide, &mut lanes);
            if !needs_main {
                self.measured.skip(length);
            } else if self.measured.is_whole() && !self.unmask.is_running() {
                self.rows.fill(main, main.len(), needs_own, &mut lanes);
            } else {
                self.rows.fill(self.measured.pick(main, length), main.len(), needs_own, &mut lanes);
            }
        }
        let folded = self.clock.rows_mut(length).skip(self.rows.key(1)).take(main.len());
        for (channel, (folded, delay)) in folded.zip(&mut self.key_delays).enumerate() {
            let heard = if is_as_wide { &key[channel][..length] } else { folded };
            if needs_key {
                self.key[channel][..length].copy_from_slice(heard);
                delay.exchange(&mut self.key[channel][..length]);
            } else {
                delay.push(heard);
            }
        }
    }

    /// Draws the piece's gain, and its envelope if anything reads it.
    #[inline(always)]
    fn run_cells<S: Simd>(
        &mut self,
        simd: S,
        length: usize,
        needs_envelope: bool,
        watch: &mut Watch,
    ) {
        let linked_rows = [self.rows.key(Rows::LINKED), self.rows.main(Rows::LINKED)];
        // The cells of the last batch whose readings are still to be drawn.
        let mut batch = 0..0;
        loop {
            let heard_rows = &linked_rows[..if self.needs_main() { 2 } else { 1 }];
            let span = match self.pause.ends_after(&self.clock, heard_rows, length) {
                Some(silent) => {
                    self.control.restart_detectors();
                    self.unmask.restart_detectors();
                    self.clock.count_afresh(silent)
                }
                None => match self.clock.next(length) {
                    Some(span) => span,
                    None => return,
                },
            };
            if self.midi.is_on
                && span.offset == 0
                && !span.frames.is_empty()
                && let Some(message) = self.midi.step(self.lines.envelope_db(), &self.settings)
            {
                watch.observer.control_change(watch.start + span.frames.start, message);
            }
            self.lines.draw(
                simd,
                &span,
                &self.clock,
                needs_envelope,
                self.control.needs_main() && self.lookahead_samples == 0,
            );
            if self.unmask.is_running() {
                simd.vectorize(
                    #[inline(always)]
                    || self.run_unmask(simd, &span),
                );
            }
            if span.ends_cell {
                self.pause.step(&self.clock, heard_rows);
                if batch.is_empty() {
                    let origin = self.clock.origin();
                    let mut report = |contact: Contact| {
                        watch
                            .observer
                            .contact(Contact { position: origin + contact.position, ..contact })
                    };
                    let on_contact = watch.wants_scope.then_some(&mut report as _);
                    let ahead = self.pause.cells_clear(&self.clock, heard_rows, length);
                    batch = 0..self.control.run(simd, &self.clock, ahead, on_contact);
                }
                self.lines.extend(
                    self.control.readings(),
                    batch.start,
                    self.lookahead_samples == 0,
                );
                batch.start += 1;
            }
        }
    }

    #[inline(always)]
    fn run_unmask<S: Simd>(&mut self, simd: S, span: &Span) {
        let width = self.channels.max(FRONT);
        self.unmask.hear(simd, self.inputs.rows(), self.measured.rows(width), span.frames.clone());
        self.bank.process(simd, self.output.part.rows(width), span);
        if span.ends_cell {
            self.bank.extend(simd, self.unmask.step(simd, &self.clock));
        }
    }
}

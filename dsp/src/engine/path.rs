//! Wires the stages together.

use super::apply::{Lines, OutputStage, PartOfMain};
use super::gain::Control;
use super::key::{KeyInputs, Pause, Rows};
use super::midi::MidiOutput;
use super::observer::{Observer, Watch};
use super::{FRONT, Layout, Row};
use crate::clock::{Clock, PIECE};
use crate::detector::Grid;
use crate::level::{greater, tame};
use crate::parts::{Delay, GLIDE_MS};
use crate::{Channels, Contact, Error, Lookahead, Settings};

/// Ducks, follows or flattens a main of any number of channels.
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
    grid: Grid,
    layout: Layout,
    settings: Settings,
    /// As many as the last block had.
    channels: usize,
    latency_samples: usize,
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
        let delays =
            || (0..channels).map(|_| Delay::new(grid.latency(Lookahead::LONGEST))).collect();
        let mut engine = Self {
            grid,
            layout,
            settings: settings.valid(),
            channels,
            latency_samples: 0,
            main: vec![[0.0; _]; channels],
            key: vec![[0.0; _]; channels],
            inputs: KeyInputs::new(sample_rate, layout),
            measured: PartOfMain::new(channels),
            rows,
            clock: Clock::new(grid, 2 * rows.lanes()),
            pause: Pause::new(grid),
            control: Control::new(grid, rows),
            lines: Lines::new(grid.cell_samples, channels),
            midi: MidiOutput::new(grid),
            main_delays: delays(),
            key_delays: delays(),
            output: OutputStage::new(sample_rate, channels),
        };
        engine.reset();
        Ok(engine)
    }

    /// How late the output comes: the lookahead at the last reset, in samples.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// Changes the settings, smoothly unless no audio has passed since the last reset. A new
    /// lookahead changes the latency, so it waits for the next [`reset`](Self::reset).
    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.valid();
        self.aim();
    }

    /// Forgets all audio, and takes up the lookahead that was last set.
    pub fn reset(&mut self) {
        self.latency_samples = self.grid.latency(self.settings.lookahead);
        self.clock.reset();
        self.pause = Pause::new(self.grid);
        self.control.reset(self.latency_samples);
        self.lines.reset();
        self.midi = MidiOutput::new(self.grid);
        for delay in self.main_delays.iter_mut().chain(&mut self.key_delays) {
            delay.reset(self.latency_samples);
        }
        self.aim();
    }

    fn aim(&mut self) {
        let mut settings = self.settings;
        if self.channels == 1 {
            settings.channels = Channels::Stereo;
            settings.link_percent = 100.0;
        }
        let steps = if self.clock.position() == 0 { 0 } else { self.grid.samples(GLIDE_MS) as u32 };
        if !self.control.needs_main() {
            // These have not been kept up.
            self.clock.clear(self.rows.main(0)..self.rows.main(self.rows.lanes()));
        }
        self.inputs.aim(&settings, steps);
        self.measured.aim(settings.channels, steps);
        self.control.aim(&settings, steps == 0);
        self.output.aim(&settings, steps);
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
        crate::simd::widest(
            #[inline(always)]
            || {
                for start in (0..frames).step_by(PIECE) {
                    watch.start = start;
                    self.process_piece(main, sidechain, (frames - start).min(PIECE), &mut watch);
                }
            },
        );
    }

    #[inline(always)]
    fn process_piece(
        &mut self,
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
        self.listen(sidechain, watch.start, length);
        for (row, delay) in self.main[..width].iter_mut().zip(&mut self.main_delays) {
            delay.exchange(&mut row[..length]);
        }

        let needs_envelope = watch.wants_scope || self.output.needs_key();
        self.run_cells(length, needs_envelope, watch);
        if needs_envelope {
            let side = self.control.side();
            for (envelope, key) in self.lines.envelopes.iter_mut().zip(&self.key) {
                envelope[..length]
                    .iter_mut()
                    .zip(key)
                    .for_each(|(level, &sample)| *level = greater(*level, side.rectify(sample)));
            }
        }
        self.output.process(&mut self.main[..width], &self.key, &self.lines, length);
        watch.scope(
            position as i64 - self.latency_samples as i64,
            &self.key[..width],
            &self.lines,
            length,
        );
        for (channel, row) in block.iter_mut().zip(&self.main) {
            channel[watch.start..][..length].copy_from_slice(&row[..length]);
        }
    }

    /// Gives the clock a piece of what the lanes hear, and leaves the key in line with the output.
    #[inline(always)]
    fn listen(&mut self, sidechain: &[&[f32]], start: usize, length: usize) {
        let main = &self.main[..self.channels.max(FRONT)];
        let key = self.inputs.process(sidechain, start, main, length);
        {
            let mut lanes = self.clock.rows_mut(length);
            self.rows.fill(key, key.len() == main.len(), &mut lanes);
            if self.control.needs_main() {
                self.rows.fill(self.measured.pick(main, length), true, &mut lanes);
            } else {
                self.measured.skip(length);
            }
        }
        let own_keys = self.clock.rows_mut(length).skip(self.rows.key(1));
        for ((row, heard), delay) in self.key.iter_mut().zip(own_keys).zip(&mut self.key_delays) {
            row[..length].copy_from_slice(heard);
            delay.exchange(&mut row[..length]);
        }
    }

    /// Draws the piece's gain, and its envelope if anything reads it.
    #[inline(always)]
    fn run_cells(&mut self, length: usize, needs_envelope: bool, watch: &mut Watch) {
        let linked_rows = [self.rows.key(Rows::LINKED), self.rows.main(Rows::LINKED)];
        loop {
            let heard_rows = &linked_rows[..if self.control.needs_main() { 2 } else { 1 }];
            let span = match self.pause.ends_after(&self.clock, heard_rows, length) {
                Some(silent) => {
                    self.control.restart_detectors();
                    self.clock.count_afresh(silent)
                }
                None => match self.clock.next(length) {
                    Some(span) => span,
                    None => return,
                },
            };
            if span.offset == 0
                && !span.frames.is_empty()
                && let Some(message) = self.midi.step(self.lines.envelope_db(), &self.settings)
            {
                watch.observer.control_change(watch.start + span.frames.start, message);
            }
            self.lines.draw(&span, needs_envelope);
            if span.ends_cell {
                self.pause.step(&self.clock, heard_rows);
                let origin = self.clock.origin();
                let mut report = |contact: Contact| {
                    watch
                        .observer
                        .contact(Contact { position: origin + contact.position, ..contact })
                };
                self.lines.extend(
                    self.control.step(&self.clock, watch.wants_scope.then_some(&mut report as _)),
                );
            }
        }
    }
}

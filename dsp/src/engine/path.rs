//! Wires the stages together, and moves audio between block rate and cell rate.

use super::control::{Control, louder};
use super::glide::{GLIDE_MS, Glide};
use super::key::KeyPath;
use super::lane::Reading;
use super::matrix::{self, Pair};
use super::midi::MidiOutput;
use super::observer::{Observer, ScopeFrame};
use super::output::{OutputStage, part_of_main};
use super::{BLOCK, Signals};
use crate::delay::Delay;
use crate::detector::Grid;
use crate::level::{SILENCE_DB, amplitude, db_to_gain, greater, tame};
use crate::{Channels, Contact, Error, Lookahead, Settings, Side};

/// Ducks, follows or flattens a mono or stereo main.
///
/// The output comes [`latency_samples`](Self::latency_samples) late and is the same for any block
/// size. Only [`new`](Self::new) allocates. NaN and infinite samples count as silence.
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
    settings: Settings,
    is_mono: bool,
    latency_samples: usize,
    /// Frames taken since the last reset.
    position: u64,
    /// The position from which the detectors count.
    origin: u64,
    key: KeyPath,
    /// Picks the part of the main whose level Follow and Flatten measure.
    measured_part: Glide<4>,
    /// Key left and right, then main left and right, for the detectors: the `filled` samples of an
    /// unfinished cell, then room for a piece.
    pending: [Vec<f32>; 4],
    filled: usize,
    control: Control,
    /// By channel, the gain at the start and at the end of the current cell.
    gain_lines: [[f32; 2]; 2],
    /// The same for the envelope, in dB.
    envelope_lines: [[f32; 2]; 2],
    midi: MidiOutput,
    main_delays: [Delay; 2],
    key_delays: [Delay; 2],
    signals: Box<Signals>,
    output: Box<OutputStage>,
}

impl Engine {
    /// Makes an engine that has heard only silence.
    pub fn new(sample_rate: f32, settings: &Settings) -> Result<Self, Error> {
        let grid = Grid::new(sample_rate)?;
        let delays = || std::array::from_fn(|_| Delay::new(grid.latency(Lookahead::LONGEST)));
        let silence = [[0.0; BLOCK]; 2];
        let mut engine = Self {
            grid,
            settings: settings.valid(),
            is_mono: false,
            latency_samples: 0,
            position: 0,
            origin: 0,
            key: KeyPath::new(sample_rate),
            measured_part: Glide::ZERO,
            pending: std::array::from_fn(|_| vec![0.0; grid.cell_samples + BLOCK]),
            filled: 0,
            control: Control::new(grid),
            gain_lines: Default::default(),
            envelope_lines: Default::default(),
            midi: MidiOutput::new(grid),
            main_delays: delays(),
            key_delays: delays(),
            signals: Box::new(Signals { gain: silence, key: silence, envelope: silence }),
            output: Box::new(OutputStage::new(sample_rate)),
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
        (self.position, self.origin, self.filled) = (0, 0, 0);
        (self.gain_lines, self.envelope_lines) = ([[1.0; 2]; 2], [[SILENCE_DB as f32; 2]; 2]);
        self.control.restart(self.latency_samples);
        self.midi = MidiOutput::new(self.grid);
        for delay in self.main_delays.iter_mut().chain(&mut self.key_delays) {
            delay.reset(self.latency_samples);
        }
        self.aim();
    }

    fn aim(&mut self) {
        let mut settings = self.settings;
        if self.is_mono {
            (settings.channels, settings.link_percent) = (Channels::Stereo, 100.0);
        }
        let steps = if self.position == 0 { 0 } else { self.grid.samples(GLIDE_MS) as u32 };
        self.key.aim(&settings, steps);
        self.measured_part.aim(part_of_main(settings.channels), steps);
        self.control.aim(&settings, steps == 0);
        self.output.aim(&settings, steps);
    }

    /// Processes the first one or two channels of `main` in place. `sidechain` has up to two
    /// channels, whatever the main has; where it is missing or too short it counts as silence.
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
        let [left, others @ ..] = main else { return };
        let mut right = others.first_mut();
        if self.is_mono != right.is_none() {
            self.is_mono = right.is_none();
            self.aim();
        }
        let sidechain: [&[f32]; 2] = match *sidechain {
            [] => [&[], &[]],
            [mono] => [mono, mono],
            [left, right, ..] => [left, right],
        };
        let length = right.as_ref().map_or(left.len(), |right| right.len().min(left.len()));
        let wants_scope = observer.wants_scope();
        for start in (0..length).step_by(BLOCK) {
            let piece = start..length.min(start + BLOCK);
            let mut twin;
            let right = if let Some(right) = &mut right {
                &mut right[piece.clone()]
            } else {
                twin = [0.0; BLOCK];
                twin[..piece.len()].copy_from_slice(&left[piece.clone()]);
                &mut twin[..piece.len()]
            };
            let mut main = [&mut left[piece], right];
            let sidechain = sidechain.map(|channel| channel.get(start..).unwrap_or_default());
            let mut watch = Watch { observer, wants_scope, start };
            crate::simd::widest(
                #[inline(always)]
                || self.process_piece(&mut main, sidechain, &mut watch),
            );
        }
    }

    #[inline(always)]
    fn process_piece(&mut self, main: &mut Pair, sidechain: [&[f32]; 2], watch: &mut Watch) {
        let length = main[0].len();
        for channel in main.iter_mut() {
            channel.iter_mut().for_each(|sample| *sample = tame(*sample));
        }
        let mut key = matrix::first(&mut self.signals.key, length);
        self.key.process(sidechain, main, &mut key);

        let [key_left, key_right, main_left, main_right] =
            self.pending.each_mut().map(|buffer| &mut buffer[self.filled..][..length]);
        for (pending, signal) in [
            (key_left, &key[0]),
            (key_right, &key[1]),
            (&mut *main_left, &main[0]),
            (&mut *main_right, &main[1]),
        ] {
            pending.copy_from_slice(signal);
        }
        matrix::mix(&mut self.measured_part, &mut [main_left, main_right]);
        for channel in 0..2 {
            self.main_delays[channel].exchange(main[channel]);
            self.key_delays[channel].exchange(key[channel]);
        }

        self.run_cells(length, watch);
        self.output.process(main, &self.signals);
        if watch.wants_scope {
            self.feed_scope(length, watch.observer);
        }
        self.position += length as u64;
    }

    /// Fills in the piece's gain, and its envelope if anything reads it.
    #[inline(always)]
    fn run_cells(&mut self, length: usize, watch: &mut Watch) {
        let cell = self.grid.cell_samples;
        let needs_envelope = watch.wants_scope || self.output.needs_key();
        let (mut done, mut consumed) = (0, 0);
        while done < length {
            let mut count = (length - done).min(cell - self.filled);
            let coming =
                self.pending.each_ref().map(|buffer| &buffer[consumed + self.filled..][..count]);
            match self.control.rest_of_pause(coming) {
                // Cells are counted from the first sound, so the result is the same however long the
                // host ran before it: every bounce is alike, and like the command line's.
                Some(0) => {
                    self.control.resume();
                    (consumed, self.filled) = (consumed + self.filled, 0);
                    self.origin = self.position + done as u64;
                    continue;
                }
                Some(silent) => count = silent,
                None => {}
            }
            if self.filled == 0
                && let Some(message) = self.midi.step(self.loudest_envelope_db(), &self.settings)
            {
                watch.observer.control_change(watch.start + done, message);
            }
            let frames = done..done + count;
            for channel in 0..2 {
                draw(
                    &mut self.signals.gain[channel][frames.clone()],
                    self.gain_lines[channel],
                    self.filled,
                    cell,
                );
                if needs_envelope {
                    self.draw_envelope(channel, frames.clone());
                }
            }
            (done, self.filled) = (frames.end, self.filled + frames.len());
            if self.filled == cell {
                let [key_left, key_right, main_left, main_right] =
                    self.pending.each_ref().map(|buffer| &buffer[consumed..][..cell]);
                let mut report = |contact: Contact| {
                    watch
                        .observer
                        .contact(Contact { position: self.origin + contact.position, ..contact })
                };
                let on_contact = watch.wants_scope.then_some(&mut report as _);
                let readings =
                    self.control.step([key_left, key_right], [main_left, main_right], on_contact);
                self.extend_lines(readings);
                (consumed, self.filled) = (consumed + cell, 0);
            }
        }
        if consumed > 0 && self.filled > 0 {
            self.pending
                .iter_mut()
                .for_each(|buffer| buffer.copy_within(consumed..consumed + self.filled, 0));
        }
    }

    #[inline(always)]
    fn loudest_envelope_db(&self) -> f32 {
        greater(self.envelope_lines[0][1], self.envelope_lines[1][1])
    }

    #[inline(always)]
    fn extend_lines(&mut self, [left, right]: [Reading; 2]) {
        let left_gain = db_to_gain(left.gain_db);
        let right_gain =
            if right.gain_db == left.gain_db { left_gain } else { db_to_gain(right.gain_db) };
        self.gain_lines = [[self.gain_lines[0][1], left_gain], [self.gain_lines[1][1], right_gain]];
        self.envelope_lines =
            [[self.envelope_lines[0][1], left.key_db], [self.envelope_lines[1][1], right.key_db]];
    }

    fn draw_envelope(&mut self, channel: usize, frames: std::ops::Range<usize>) {
        let Signals { key, envelope, .. } = &mut *self.signals;
        let envelope = &mut envelope[channel][frames.clone()];
        let line = self.envelope_lines[channel].map(|db| amplitude(db.into()));
        draw(envelope, line, self.filled, self.grid.cell_samples);
        let side: Side = self.control.side();
        for (level, &sample) in envelope.iter_mut().zip(&key[channel][frames]) {
            *level = greater(*level, side.rectify(sample));
        }
    }

    fn feed_scope(&self, length: usize, observer: &mut dyn Observer) {
        let Signals { gain, key, envelope } = &*self.signals;
        let mut frames = [ScopeFrame::default(); BLOCK];
        for (i, frame) in frames[..length].iter_mut().enumerate() {
            *frame = ScopeFrame {
                key: louder(key[0][i], key[1][i]),
                envelope: greater(envelope[0][i], envelope[1][i]),
                gain: gain[0][i].min(gain[1][i]),
            };
        }
        observer.scope(self.position as i64 - self.latency_samples as i64, &frames[..length]);
    }
}

/// The observer, as one piece of a block sees it.
struct Watch<'a> {
    observer: &'a mut dyn Observer,
    wants_scope: bool,
    /// The piece's first frame in the block.
    start: usize,
}

/// Fills `out` with a straight line across a cell, from the cell's sample number `first` on.
#[inline(always)]
fn draw(out: &mut [f32], [from, to]: [f32; 2], first: usize, cell: usize) {
    let slope = (to - from) / cell as f32;
    for (index, value) in out.iter_mut().enumerate() {
        *value = from + slope * (first + index) as i32 as f32;
    }
}

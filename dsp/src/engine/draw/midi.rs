//! The control signal as a MIDI controller, and hits as notes.

use crate::Settings;
use crate::clock::Stretch;
use crate::detector::Grid;
use crate::engine::decide::{Blend, CONTROL_RANGE_DB};
use crate::engine::observer::{ControlChange, Note, Watch};
use crate::level::{SILENCE_DB, greater};

/// The least time between messages: 200 a second, a fifth of what a MIDI cable carries.
const INTERVAL_MS: f32 = 5.0;
/// How far from the value last sent the envelope must move, in steps. At a half, a level that sits
/// between two values would chatter; at one, the ends of the range would never be reached.
const HYSTERESIS: f32 = 0.6;

/// A level that has risen by more than this in one cell is in the middle of an onset. Sending it
/// would keep the onset's true height waiting for a whole interval. Less would starve a fast swell.
const STEEP_DB: f32 = 12.0;
/// Shorter is lost on some samplers; longer runs into the next hit.
const NOTE_MS: f32 = 30.0;

#[derive(Debug, Clone)]
pub(super) struct MidiOutput {
    settings: Settings,
    is_on: bool,
    interval_cells: u32,
    cells_to_wait: u32,
    last: Option<ControlChange>,
    /// The loudest channel's envelope at the end of the current cell, and of the one before.
    level_db: f32,
    previous_db: f32,
    note_cells: u32,
    /// The velocity of a hit that is due with the next cell, or zero.
    hit: f32,
    /// The note that is on, and the cells that it has left.
    sounding: Option<(Note, u32)>,
}

impl MidiOutput {
    pub fn new(grid: Grid) -> Self {
        Self {
            settings: Settings::default(),
            is_on: false,
            interval_cells: grid.cells(INTERVAL_MS).ceil() as u32,
            cells_to_wait: 0,
            last: None,
            level_db: SILENCE_DB as f32,
            previous_db: 0.0,
            note_cells: grid.cells(NOTE_MS) as u32,
            hit: 0.0,
            sounding: None,
        }
    }

    /// A note that is on still gets its end.
    pub fn reset(&mut self, grid: Grid) {
        *self = Self { sounding: self.sounding.map(|(note, _)| (note, 0)), ..Self::new(grid) };
    }

    /// Makes the next message start afresh, unless they go on.
    pub fn aim(&mut self, settings: &Settings) {
        self.settings = *settings;
        self.is_on = settings.midi && !settings.bypass;
        self.last = self.last.filter(|_| self.is_on);
    }

    /// Sends each message that is due in `stretch`.
    pub fn send(&mut self, stretch: &Stretch, blend: &Blend, watch: &mut Watch) {
        let loudest_db = |cell: usize| {
            blend
                .envelopes
                .iter()
                .map(|lane| lane.control_db[cell])
                .fold(SILENCE_DB as f32, greater)
        };
        if !self.is_on && !self.settings.hit_notes && self.sounding.is_none() {
            self.level_db = stretch.cells.checked_sub(1).map_or(self.level_db, loudest_db);
            return;
        }
        for span in stretch.spans() {
            let frame = watch.start + span.frames.start;
            if span.offset == 0 {
                self.notes()
                    .into_iter()
                    .flatten()
                    .for_each(|note| watch.observer.note(frame, note));
                let message = self.is_on.then(|| self.step()).flatten();
                message
                    .into_iter()
                    .for_each(|message| watch.observer.control_change(frame, message));
            }
            if let Some(cell) = span.ends {
                (self.level_db, self.hit) = (loudest_db(cell), blend.hits[cell]);
            }
        }
    }

    /// Starts a cell. Returns the end of a note and the start of one, as far as they are due.
    fn notes(&mut self) -> [Option<Note>; 2] {
        let Settings { hit_notes, bypass, midi_channel, hit_note: number, .. } = self.settings;
        let hit = std::mem::take(&mut self.hit);
        let velocity = ((127.0 * hit).round() as u8).max(1);
        let start = (hit > 0.0 && hit_notes && !bypass).then_some(Note {
            channel: midi_channel - 1,
            number,
            velocity,
        });
        let end = self.sounding.take_if(|(_, cells)| *cells == 0 || start.is_some());
        self.sounding = start
            .map(|note| (note, self.note_cells))
            .or(self.sounding)
            .map(|(note, cells)| (note, cells - 1));
        [end.map(|(note, _)| Note { velocity: 0, ..note }), start]
    }

    /// Starts a cell. Returns a message if the value has changed and one is allowed.
    fn step(&mut self) -> Option<ControlChange> {
        let (level_db, settings) = (self.level_db, &self.settings);
        self.cells_to_wait = self.cells_to_wait.saturating_sub(1);
        let is_mid_onset = level_db - std::mem::replace(&mut self.previous_db, level_db) > STEEP_DB;
        let share = (1.0 + level_db / CONTROL_RANGE_DB).clamp(0.0, 1.0);
        let share = if settings.midi_invert { 1.0 - share } else { share };
        let (min, max) = (f32::from(settings.midi_min), f32::from(settings.midi_max));
        let value = min + share * (max - min);
        let (channel, controller) = (settings.midi_channel - 1, settings.midi_controller);
        let is_old = self.last.is_some_and(|last| {
            (last.channel, last.controller) == (channel, controller)
                && (f32::from(last.value) - value).abs() < HYSTERESIS
        });
        if is_old || is_mid_onset || self.cells_to_wait > 0 {
            return None;
        }
        self.cells_to_wait = self.interval_cells;
        self.last = Some(ControlChange { channel, controller, value: value.round() as u8 });
        self.last
    }
}

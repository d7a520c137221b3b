//! A standard MIDI file of one controller, or of one note.

use anyhow::{Result, ensure};
use trundle_dsp::{Hit, db_to_gain};

const TICKS_PER_QUARTER: u16 = 960;
/// A value that has stood for this many readings is sent again just before the next, so that a DAW which
/// draws lines between points does not lean across the whole wait.
const STOOD_READINGS: u32 = 8;
/// How far a reading must be from the last value, in steps. At a half, a level between two would chatter.
const HYSTERESIS: f32 = 0.6;

/// Which controller a MIDI file moves.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Controller {
    /// From 1 to 16.
    pub channel: u8,
    /// From 0 to 119.
    pub number: u8,
    /// Quarter notes a minute. MIDI counts in beats, so this must be the session's.
    pub tempo: f64,
}

impl Controller {
    /// On channel 1, at 120 beats a minute.
    pub fn new(number: u8) -> Self {
        Self { channel: 1, number, tempo: 120.0 }
    }
}

/// A file with `note` on channel 1 for each of `hits`. The loudest has full velocity, and each tenth of
/// that is 40 dB less.
pub fn hits_as_midi(hits: &[Hit], sample_rate: f64, note: u8, tempo: f64) -> Result<Vec<u8>> {
    const NOTE_ON: u8 = 0x90;
    const NOTE_OFF: u8 = 0x80;
    /// Shorter than the least time between hits.
    const NOTE_SECONDS: f64 = 0.03;
    ensure!(note < 128, "MIDI takes notes 0 to 127");
    let mut track = Track::new(Controller { tempo, ..Controller::new(0) })?;
    let loudest_db = hits.iter().map(|hit| hit.level_db).fold(f32::MIN, f32::max);
    let mut end = 0.0;
    for hit in hits {
        let velocity = (127.0 * db_to_gain(0.5 * (hit.level_db - loudest_db))).round().max(1.0);
        let start = hit.position as f64 / sample_rate;
        end = start + NOTE_SECONDS;
        track.event(start, &[NOTE_ON, note, velocity as u8]);
        track.event(end, &[NOTE_OFF, note, 0]);
    }
    Ok(track.finish(end))
}

pub(super) struct Track {
    controller: Controller,
    quarter_microseconds: u32,
    bytes: Vec<u8>,
    /// Of the last event.
    ticks: u64,
    value: Option<u8>,
    /// The time of the last reading, and how many there have been since the last event.
    seconds: f64,
    stood: u32,
}

impl Track {
    pub fn new(controller: Controller) -> Result<Self> {
        let Controller { channel, number, tempo } = controller;
        ensure!(
            (1..=16).contains(&channel) && number < 120 && (4.0..=1000.0).contains(&tempo),
            "MIDI takes channels 1 to 16, controllers 0 to 119 and tempos from 4 to 1000"
        );
        let quarter_microseconds = (60e6 / tempo).round() as u32;
        let bytes = [&[0, 0xff, 0x51, 3], &quarter_microseconds.to_be_bytes()[1..]].concat();
        Ok(Self {
            controller,
            quarter_microseconds,
            bytes,
            ticks: 0,
            value: None,
            seconds: 0.0,
            stood: 0,
        })
    }

    /// Takes a reading from 0 to 1, and keeps it if it is a change.
    pub fn push(&mut self, seconds: f64, share: f32) {
        let value = 127.0 * share.clamp(0.0, 1.0);
        if self.value.is_none_or(|last| (f32::from(last) - value).abs() >= HYSTERESIS) {
            if let Some(last) = self.value.filter(|&last| {
                self.stood >= STOOD_READINGS && (f32::from(last) - value).abs() >= 1.5
            }) {
                self.send(self.seconds, last);
            }
            self.send(seconds, value.round() as u8);
        } else {
            self.stood = self.stood.saturating_add(1);
        }
        self.seconds = seconds;
    }

    fn send(&mut self, seconds: f64, value: u8) {
        const CONTROL_CHANGE: u8 = 0xb0;
        self.event(
            seconds,
            &[CONTROL_CHANGE | (self.controller.channel - 1), self.controller.number, value],
        );
        self.value = Some(value);
        self.stood = 0;
    }

    fn event(&mut self, seconds: f64, message: &[u8]) {
        const LONGEST_WAIT: u64 = (1 << 28) - 1;
        const EMPTY_TEXT: [u8; 3] = [0xff, 1, 0];
        let ticks = (1e6 * seconds * f64::from(TICKS_PER_QUARTER)
            / f64::from(self.quarter_microseconds))
        .round() as u64;
        loop {
            let wait = ticks.saturating_sub(self.ticks).min(LONGEST_WAIT);
            // Seven bits to a byte, with the top bit set in all but the last.
            self.bytes.extend(
                [21, 14, 7]
                    .into_iter()
                    .filter(|&shift| wait >> shift > 0)
                    .map(|shift| (wait >> shift) as u8 | 0x80),
            );
            self.bytes.push(wait as u8 & 0x7f);
            self.ticks += wait;
            if self.ticks >= ticks {
                return self.bytes.extend(message);
            }
            self.bytes.extend(EMPTY_TEXT);
        }
    }

    /// The whole file, which lasts for `seconds`.
    pub fn finish(mut self, seconds: f64) -> Vec<u8> {
        self.event(seconds, &[0xff, 0x2f, 0]);
        let header = [0, 6, 0, 1, TICKS_PER_QUARTER].map(u16::to_be_bytes);
        [
            b"MThd",
            header.as_flattened(),
            b"MTrk",
            &(self.bytes.len() as u32).to_be_bytes(),
            &self.bytes,
        ]
        .concat()
    }
}

//! Drains the feed into the history and the meters.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crossbeam::atomic::AtomicCell;
use ringbuf::traits::Consumer;
use trundle_dsp::{Found, Transport, gain_to_db, peak};

use super::DEEPEST_DB;
use super::analyser::Analyser;
use super::history::History;
use super::recording::Recording;
use crate::editor::displays::Levels;
use crate::feed::{Feed, Peak};
use crate::loudness::NO_LUFS;

/// A sidechain under this level (-100 dB) is silent.
const SILENT: f32 = 1e-5;
/// A sound under this level (-80 dB) is a flat line in either of the scope's scales.
const INVISIBLE: f32 = 1e-4;
/// The scope runs a little behind the audio, and the cycle view looks back from there.
const SETTLE_SECONDS: f32 = 0.5;
/// This long without a sound, and the hint appears. Less would show it between phrases.
const SILENT_SECONDS: f32 = 3.0;
/// A sidechain that has not been heard at all gets the hint sooner.
const FIRST_SILENT_SECONDS: f32 = 0.5;
/// This long without a frame, and the host has stopped processing.
const STOPPED_SECONDS: f32 = 1.0;
const USUAL_PEAK_DB: f32 = -6.0;

pub struct Monitor {
    feed: Arc<Feed>,
    pub history: History,
    pub recording: Recording,
    pub levels: Levels,
    pub analyser: Analyser,
    /// The latest that is known of the key.
    pub found: Option<Found>,
    /// The latest that the host has given.
    pub transport: Transport,
    /// While it is set the history stands still, and the meters carry on.
    pub is_frozen: bool,
    /// Seconds of audio until the sidechain counts as silent.
    until_silent: f32,
    /// Seconds of audio since the main last had sound.
    since_main: f32,
    /// Seconds on the clock since the last frame.
    since_audio: f32,
    /// Seconds of audio since the scope last got anything but flat lines, and the gain since then.
    flat_seconds: f32,
    flat_gain: f32,
}

impl Monitor {
    pub fn new(feed: Arc<Feed>) -> Self {
        let mut monitor = Self {
            history: History::new(feed.sample_rate.load()),
            analyser: Analyser::new(feed.sample_rate.load()),
            recording: Recording::new(feed.sample_rate.load()),
            found: None,
            transport: Transport::default(),
            since_main: f32::INFINITY,
            feed,
            levels: Levels::default(),
            is_frozen: false,
            until_silent: FIRST_SILENT_SECONDS,
            since_audio: 0.0,
            flat_seconds: 0.0,
            flat_gain: 1.0,
        };
        monitor.skip_backlog();
        monitor
    }

    /// What is waiting dates from when the editor was last seen.
    pub fn skip_backlog(&mut self) {
        let mut rings = self.feed.rings();
        rings.frames.clear();
        rings.contacts.clear();
        rings.marks.clear();
        rings.findings.clear();
        rings.sweeps.clear();
        rings.passed_over.clear();
        rings.raw_key.clear();
        let peaks = self
            .feed
            .input
            .iter()
            .chain(&self.feed.output)
            .chain([&self.feed.sidechain, &self.feed.limited])
            .chain(&self.feed.cuts);
        peaks.for_each(|peak| _ = peak.take());
    }

    /// Returns whether the meters, a message, or a scope that shows `shown_seconds` have changed.
    pub fn update(&mut self, elapsed_seconds: f32, shown_seconds: f32) -> bool {
        let picture = |monitor: &Self| {
            (
                monitor.levels.picture(),
                monitor.is_running(),
                monitor.is_sidechain_silent(),
                monitor.latency(),
                monitor.found.is_some(),
                monitor.transport.has_grid(),
                monitor.last_note(),
                monitor.loudness().map(|side| side.map(|lufs| (10.0 * lufs.max(-80.0)).round())),
                monitor.feed.clipped.get(),
            )
        };
        let before = picture(self);
        let has_frames = self.drain(elapsed_seconds);
        let is_scrolling =
            has_frames && !self.is_frozen && self.flat_seconds < shown_seconds + SETTLE_SECONDS;
        is_scrolling || picture(self) != before
    }

    /// Returns whether there was any audio.
    fn drain(&mut self, elapsed_seconds: f32) -> bool {
        let sample_rate = self.feed.sample_rate.load();
        if sample_rate != self.history.sample_rate && !self.is_frozen {
            self.history = History::new(sample_rate);
            self.analyser = Analyser::new(sample_rate);
            self.recording = Recording::new(sample_rate);
        }
        let mut rings = self.feed.rings();
        let (mut frames, mut key, mut gains) = (0, 0.0f32, [1.0f32; 2]);
        for stamped in rings.frames.pop_iter() {
            let (frame, sound) = (stamped.scope, stamped.sound);
            frames += 1;
            key = key.max(frame.key.abs());
            gains = [gains[0].min(frame.gain), gains[1].max(frame.gain)];
            // A hundredth of the gain is under a tenth of a dB.
            if frame.key.abs().max(sound.main.abs()) > INVISIBLE
                || (frame.gain - self.flat_gain).abs() > 0.01 * self.flat_gain
            {
                self.flat_seconds = 0.0;
                self.flat_gain = frame.gain;
            }
            if !self.is_frozen {
                self.history.push_frame(stamped);
                self.analyser.push(sound.key_mid, sound.main_mid);
            }
        }
        rings
            .contacts
            .pop_iter()
            .filter(|_| !self.is_frozen)
            .for_each(|contact| self.history.push_contact(contact));
        rings
            .sweeps
            .pop_iter()
            .filter(|_| !self.is_frozen)
            .for_each(|sweep| self.history.push_sweep(sweep));
        rings
            .passed_over
            .pop_iter()
            .filter(|_| !self.is_frozen)
            .for_each(|hit| self.history.push_passed_over(hit));
        rings.raw_key.pop_iter().for_each(|frame| self.recording.push(frame));
        for (stamp, transport) in rings.marks.pop_iter() {
            self.transport = transport;
            if !self.is_frozen {
                self.history.push_mark(stamp, transport);
            }
        }
        if !self.is_frozen {
            self.analyser.pass(elapsed_seconds, frames > 0, self.feed.cuts.iter().map(Peak::take));
        }
        self.found = rings.findings.pop_iter().last().or(self.found);

        let take = |peaks: &[Peak; 2]| peaks.each_ref().map(Peak::take);
        let [cut_db, boost_db] = [-gain_to_db(gains[0]).max(DEEPEST_DB), gain_to_db(gains[1])];
        let input = take(&self.feed.input);
        self.since_main = if input[0].max(input[1]) > SILENT {
            0.0
        } else {
            self.since_main + frames as f32 / sample_rate
        };
        let output = take(&self.feed.output);
        if peak(&output) > 1.0 {
            self.feed.clipped.raise(&output);
        }
        self.levels.update(elapsed_seconds, input, key, output, [cut_db, boost_db]);
        self.levels.update_limited(elapsed_seconds, self.feed.limited.take());
        self.since_audio = if frames > 0 { 0.0 } else { self.since_audio + elapsed_seconds };
        let is_heard = self.feed.sidechain.take() > SILENT;
        self.until_silent =
            if is_heard { SILENT_SECONDS } else { self.until_silent - frames as f32 / sample_rate };
        // A host at rest says nothing about the routing, so the wait starts when it plays.
        if !self.is_in_use() {
            self.until_silent = self.until_silent.max(FIRST_SILENT_SECONDS);
        }
        self.flat_seconds += frames as f32 / sample_rate;
        frames > 0
    }

    /// What is known of the key, or until there has been one, what is usual.
    pub fn found_or_usual(&self) -> Found {
        self.found.unwrap_or(Found::at(USUAL_PEAK_DB))
    }

    /// Of the input and of the output: the short-term and the integrated.
    pub fn loudness(&self) -> [[f32; 2]; 2] {
        self.feed.loudness.lufs.each_ref().map(|side| side.each_ref().map(AtomicCell::load))
    }

    pub fn restart_loudness(&self) {
        self.feed.loudness.restarts.store(true, Ordering::Relaxed);
        self.feed.loudness.lufs.iter().flatten().for_each(|lufs| lufs.store(NO_LUFS));
    }

    pub fn last_note(&self) -> Option<u8> {
        Some(self.feed.last_note.load()).filter(|&note| note < 128)
    }

    pub fn clipped(&self) -> &Peak {
        &self.feed.clipped
    }

    pub fn is_running(&self) -> bool {
        self.since_audio < STOPPED_SECONDS
    }

    pub fn has_main(&self) -> bool {
        self.since_main < STOPPED_SECONDS
    }

    fn is_in_use(&self) -> bool {
        self.feed.is_playing.load(Ordering::Relaxed) || self.has_main()
    }

    pub fn is_sidechain_silent(&self) -> bool {
        self.is_running() && self.until_silent < 0.0
    }

    /// In samples and in milliseconds.
    pub fn latency(&self) -> (u32, f32) {
        let samples = self.feed.latency_samples.load();
        (samples, 1000.0 * samples as f32 / self.feed.sample_rate.load())
    }
}

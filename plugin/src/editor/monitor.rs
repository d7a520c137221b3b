//! Drains the feed into the history and the meters, once a frame.

use std::sync::{Arc, PoisonError};

use ringbuf::traits::Consumer;
use trundle_dsp::gain_to_db;

use super::history::History;
use super::meters::Levels;
use crate::feed::{Feed, Peak};

/// A sidechain under this level (-100 dB) is silent.
const SILENT: f32 = 1e-5;
/// This long without a sound, and the hint appears. Less would show it between phrases.
const SILENT_SECONDS: f32 = 3.0;
/// A sidechain that has not been heard at all gets the hint sooner.
const FIRST_SILENT_SECONDS: f32 = 0.5;
/// This long without a frame, and the host has stopped processing.
const STOPPED_SECONDS: f32 = 1.0;

pub struct Monitor {
    feed: Arc<Feed>,
    pub history: History,
    pub levels: Levels,
    /// While it is set the history stands still, and the meters carry on.
    pub is_frozen: bool,
    /// Seconds of audio until the sidechain counts as silent.
    until_silent: f32,
    /// Seconds on the clock since the last frame.
    since_audio: f32,
}

impl Monitor {
    pub fn new(feed: Arc<Feed>) -> Self {
        let history = History::new(feed.sample_rate.load());
        let mut monitor = Self {
            feed,
            history,
            levels: Levels::default(),
            is_frozen: true,
            until_silent: 0.0,
            since_audio: 0.0,
        };
        // What is waiting dates from when the editor was last closed.
        monitor.update(0.0);
        Self {
            levels: Levels::default(),
            is_frozen: false,
            until_silent: FIRST_SILENT_SECONDS,
            ..monitor
        }
    }

    pub fn update(&mut self, elapsed_seconds: f32) {
        let sample_rate = self.feed.sample_rate.load();
        if sample_rate != self.history.sample_rate && !self.is_frozen {
            self.history = History::new(sample_rate);
        }
        let mut rings = self.feed.rings.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut frames, mut key, mut gains) = (0, 0.0f32, (1.0f32, 1.0f32));
        for stamped @ (_, frame) in rings.frames.pop_iter() {
            (frames, key, gains) = (
                frames + 1,
                key.max(frame.key.abs()),
                (gains.0.min(frame.gain), gains.1.max(frame.gain)),
            );
            if !self.is_frozen {
                self.history.push_frame(stamped);
            }
        }
        rings
            .contacts
            .pop_iter()
            .filter(|_| !self.is_frozen)
            .for_each(|contact| self.history.push_contact(contact));

        let take = |peaks: &[Peak; 2]| peaks.each_ref().map(Peak::take);
        let [cut_db, boost_db] = [-gain_to_db(gains.0), gain_to_db(gains.1)];
        self.levels.update(
            elapsed_seconds,
            take(&self.feed.input),
            key,
            take(&self.feed.output),
            [cut_db, boost_db],
        );
        self.since_audio = if frames > 0 { 0.0 } else { self.since_audio + elapsed_seconds };
        let is_heard = self.feed.sidechain.take() > SILENT;
        self.until_silent =
            if is_heard { SILENT_SECONDS } else { self.until_silent - frames as f32 / sample_rate };
    }

    pub fn is_running(&self) -> bool {
        self.since_audio < STOPPED_SECONDS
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

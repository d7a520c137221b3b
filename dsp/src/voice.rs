//! Tells a voice from other sound, with the small neural network of the crate `earshot`.

use std::fmt;

use crate::level::{decibels, factor};

/// What the network takes: frames of 16 ms.
const RATE: f32 = 16_000.0;
const FRAME: usize = 256;
/// The loudest frames are given to it at this level. Louder, it takes music and rustles for a voice; softer,
/// it misses quiet words.
const GIVEN_DB: f32 = -30.0;
/// The loudest is forgotten by this much in a frame, so that a bang deafens it for a second at most.
const FORGOTTEN_DB: f32 = 1.0;
/// It is never taken to be less than this far over the voice's mean level, so a pause is not made loud.
const CREST_DB: f32 = 5.0;
/// That mean is over this many frames of voice. Until there has been one it is the second: lower takes more
/// of a room for a voice, and higher misses the first words of a very quiet one.
const MEMORY_FRAMES: f32 = 100.0;
const USUAL_VOICE_DB: f32 = -45.0;

/// A score from 0 to 1 for each 16 ms, at any rate and level. It trails the sound by about 40 ms.
#[derive(Debug, Clone)]
pub(crate) struct VoiceDetector {
    network: Network,
    /// How much of one of the network's samples an input sample is.
    step: f32,
    /// How much of the current one has come, and its sum so far. A mean is filter enough for the network.
    filled: f32,
    sum: f32,
    frame: [f32; FRAME],
    count: usize,
    loudest_db: f32,
    voice_db: f32,
    score: f32,
}

impl VoiceDetector {
    /// Scores over which it may be a voice, and most likely is.
    pub const MAYBE: f32 = 0.5;
    const LIKELY: f32 = 0.7;

    /// A voice starts with a score that a rustle seldom gets, and lasts through its consonants.
    pub fn is_voice(score: f32, was_voice: bool) -> bool {
        score > if was_voice { 0.4 } else { 0.82 }
    }

    pub fn new(sample_rate: f32) -> Self {
        Self::with_step(RATE / sample_rate)
    }

    fn with_step(step: f32) -> Self {
        Self {
            network: Network(earshot::Detector::default()),
            step,
            filled: 0.0,
            sum: 0.0,
            frame: [0.0; _],
            count: 0,
            loudest_db: USUAL_VOICE_DB,
            voice_db: USUAL_VOICE_DB,
            score: 0.0,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::with_step(self.step);
    }

    /// Fills `scores` with the latest one at each frame of `channels`, whose sum it listens to.
    pub fn hear<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>, scores: &mut [f32]) {
        scores.fill(0.0);
        for channel in channels {
            scores.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += sample);
        }
        let (mut filled, mut sum) = (self.filled, self.sum);
        for place in scores {
            let mut left = self.step;
            while filled + left >= 1.0 {
                self.push(sum + (1.0 - filled) * *place);
                (left, filled, sum) = (left - (1.0 - filled), 0.0, 0.0);
            }
            (filled, sum) = (filled + left, sum + left * *place);
            *place = self.score;
        }
        (self.filled, self.sum) = (filled, sum);
    }

    fn push(&mut self, sample: f32) {
        self.frame[self.count] = sample;
        self.count = (self.count + 1) % FRAME;
        if self.count == 0 {
            self.judge();
        }
    }

    fn judge(&mut self) {
        let mean = self.frame.iter().sum::<f32>() / FRAME as f32;
        let squares = self.frame.iter().map(|&sample| f64::from(sample - mean).powi(2));
        let level_db = decibels((squares.sum::<f64>() / FRAME as f64).sqrt() as f32);
        self.loudest_db =
            level_db.max(self.loudest_db - FORGOTTEN_DB).max(self.voice_db + CREST_DB);
        let gain = factor(GIVEN_DB - self.loudest_db);
        let given = self.frame.map(|sample| (gain * (sample - mean)).clamp(-1.0, 1.0));
        self.score = self.network.0.predict_f32(&given);
        if self.score > Self::LIKELY {
            self.voice_db += (level_db - self.voice_db) / MEMORY_FRAMES;
        }
    }
}

struct Network(earshot::Detector);

impl Clone for Network {
    fn clone(&self) -> Self {
        const { assert!(!std::mem::needs_drop::<earshot::Detector>()) };
        // SAFETY: in the version that Cargo.toml pins it is only arrays of numbers, and owns nothing.
        Self(unsafe { std::ptr::read(&self.0) })
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Network")
    }
}

//! The loudness of whoever is talking now. It is a running mean that starts afresh for a new talker.

use super::ear::{Ear, Moment};
use super::{lufs, power_ratio};

/// The mean is over at most this many frames of speech, or of music. Shorter squashes phrases.
const SPEECH_MEMORY: f32 = 300.0;
const MUSIC_MEMORY: f32 = 800.0;
/// Music's level sinks by at most this much in a frame, so that a fade stays one.
const MUSIC_SINK_DB: f32 = 0.0025;
/// What has been this far under the level for this long is a breath or a pause, and does not count.
const PAUSE_DB: f32 = 12.0;
const PAUSE_MEMORY: f32 = 20.0;
/// A louder talker is this far over the level, and over the recent top. That is held this far over each
/// crest, further in music, and sinks by this much in a frame.
const LOUDER_DB: f32 = 8.0;
const TOP_MARGIN_DB: f32 = 2.0;
const MUSIC_MARGIN_DB: f32 = 4.0;
const TOP_SINK_DB: f32 = 0.01;
/// It is taken up at once, and dropped again as a thump unless this many of these frames stay loud.
const TRIAL_FRAMES: u32 = 16;
const LOUD_FRAMES: u32 = 10;
/// A quieter talker has this many syllables in a row that peak this far under the level. One would be any
/// unstressed word. What is further under than the last is not talk.
const QUIET_SYLLABLES: u32 = 2;
const QUIETER_DB: std::ops::Range<f32> = 2.5..32.0;
/// A talker's level is about this far under their syllables' peaks.
const CREST_DB: f32 = 4.0;

/// A mean of powers, and how many frames it stands for.
#[derive(Debug, Clone, Copy)]
struct Mean {
    power: f32,
    frames: f32,
}

impl Mean {
    const EMPTY: Self = Self { power: 0.0, frames: 0.0 };

    fn push(&mut self, power: f32, most_frames: f32) {
        self.frames = most_frames.min(self.frames + 1.0);
        self.power += (power - self.power) / self.frames;
    }
}

/// A louder talker, until it is sure that it is one.
#[derive(Debug, Clone, Copy)]
struct Probation {
    former: Mean,
    frames: u32,
    loud_frames: u32,
}

/// What has been heard since the level was last reached.
#[derive(Debug, Clone, Copy)]
struct Lull {
    mean: Mean,
    syllables: u32,
    peak: f32,
}

const NO_LULL: Lull = Lull { mean: Mean::EMPTY, syllables: 0, peak: 0.0 };

#[derive(Debug)]
pub(super) struct Talker {
    ear: Ear,
    level: Mean,
    recent_power: f32,
    top: f32,
    probation: Option<Probation>,
    lull: Lull,
}

impl Talker {
    pub const NEW: Self = Self {
        ear: Ear::NEW,
        level: Mean::EMPTY,
        recent_power: 0.0,
        top: 0.0,
        probation: None,
        lull: NO_LULL,
    };

    /// The loudness, once there has been sound.
    pub fn lufs(&self) -> Option<f32> {
        self.power().map(lufs)
    }

    fn power(&self) -> Option<f32> {
        (self.level.frames > 0.0).then_some(self.level.power)
    }

    /// Takes a frame's power.
    pub fn hear(&mut self, power: f32) -> Moment {
        let heard = self.ear.hear(power, self.power());
        self.recent_power = crate::level::tame(
            self.recent_power + (heard.power - self.recent_power) / PAUSE_MEMORY,
        );
        if heard.is_sound || self.power().is_some() {
            self.notice_louder(&heard);
            self.notice_quieter(&heard);
            self.average(&heard);
        }
        heard
    }

    fn notice_louder(&mut self, heard: &Moment) {
        /// Until then the mean is quick enough by itself.
        const SETTLED_FRAMES: f32 = 30.0;
        self.top = crate::level::tame(self.top * power_ratio(-TOP_SINK_DB));
        let top = self.top * if heard.is_music { power_ratio(MUSIC_MARGIN_DB) } else { 1.0 };
        let is_louder = heard.sustained > top.max(self.level.power * power_ratio(LOUDER_DB));
        if is_louder && self.probation.is_none() && self.level.frames > SETTLED_FRAMES {
            self.probation = Some(Probation { former: self.level, frames: 0, loud_frames: 0 });
            self.level = Mean { power: 0.5 * heard.power, frames: 0.5 * TRIAL_FRAMES as f32 };
        }
        if heard.is_sound {
            self.top = self.top.max(heard.sustained * power_ratio(TOP_MARGIN_DB));
        }
        let Some(trial) = &mut self.probation else { return };
        trial.frames += 1;
        trial.loud_frames += u32::from(heard.power > 2.0 * trial.former.power);
        if let Some(trial) = self.probation.take_if(|trial| trial.frames == TRIAL_FRAMES)
            && trial.loud_frames < LOUD_FRAMES
        {
            self.level = trial.former;
        }
    }

    fn notice_quieter(&mut self, heard: &Moment) {
        /// The first syllables stand for a little more than their own length, and a long lull for no more than this.
        const TRUST_FRAMES: [f32; 2] = [20.0, 100.0];
        let [highest, lowest] =
            [QUIETER_DB.start, QUIETER_DB.end].map(|db| self.level.power * power_ratio(-db));
        if heard.is_music || (heard.is_sound && heard.smooth > highest) {
            self.lull = NO_LULL;
            return;
        }
        let lull = &mut self.lull;
        if heard.counts && (lull.syllables > 0 || heard.is_in_syllable) {
            lull.mean.push(heard.power, TRUST_FRAMES[1]);
        }
        if let Some(syllable) =
            heard.syllable.filter(|syllable| (lowest..highest).contains(&syllable.peak))
        {
            lull.syllables += 1;
            lull.peak = lull.peak.max(syllable.peak);
        }
        if lull.syllables == QUIET_SYLLABLES {
            let power = lull.mean.power.max(lull.peak * power_ratio(-CREST_DB));
            self.level = Mean { power, frames: lull.mean.frames + TRUST_FRAMES[0] };
            self.top = lull.peak * power_ratio(TOP_MARGIN_DB);
            self.lull = NO_LULL;
        }
    }

    fn average(&mut self, heard: &Moment) {
        let before = self.level.power;
        if heard.counts
            && (self.recent_power > before * power_ratio(-PAUSE_DB) || heard.power > before)
        {
            self.level.push(heard.power, if heard.is_music { MUSIC_MEMORY } else { SPEECH_MEMORY });
            if heard.is_music {
                self.level.power = self.level.power.max(before * power_ratio(-MUSIC_SINK_DB));
            }
        }
    }
}

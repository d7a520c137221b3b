//! The loudness of whoever is talking or playing now: a running mean that gives way to a new talker.

use super::ear::{Kind, Moment};
use super::{Mean, PAUSE_LU, Role, power_ratio};
use crate::loudness::lufs;

/// The mean is over at most this much speech, or music. Shorter squashes phrases.
const SPEECH_MEMORY: f32 = 400.0;
const MUSIC_MEMORY: f32 = 800.0;
/// While the last syllable is far from it someone else may be talking, and it comes to stand for as little as
/// this. Less, or sooner, flattens a turn; more is late for the next.
const FRESH_FRAMES: f32 = 15.0;
const CHANGE_FORGETS: f32 = 0.1;
const SYLLABLE_FRAMES: f32 = 12.0;
/// Far is this much either way in speech, and this much louder in music.
const SPEECH_CHANGE_DB: f32 = 4.5;
const MUSIC_CHANGE_DB: f32 = 10.0;
/// No frame counts for more than this over the level, so a bang leaves no long hole. Less is slow for a louder talker.
const LOUDEST_DB: f32 = 12.0;
/// Once it has had this long, music's level sinks by at most this in a frame, so that a fade stays one.
const MUSIC_SETTLES: f32 = 150.0;
const MUSIC_SINK_DB: f32 = 0.0025;
/// After this long with no speech the level is at least that of the last half minute of speech.
const PAUSE_FRAMES: u32 = 40;
const OVERALL_MEMORY: f32 = 3000.0;
/// Speech or music is bleed when it has stayed this far under the usual frame for this long. Nearer leaves out a
/// quiet guest. The usual frame is known after the first time, over the second.
const BLEED_DB: f32 = 3.5;
const BLEED_FRAMES: u32 = 70;
const USUAL_FRAMES: [f32; 2] = [300.0, 1000.0];
/// It is found anew once the level has been this far over it for as long: it was the bleed's.
const OVER_BLEED_DB: f32 = 18.0;
/// What has been this far under the result, with no pitch, for this long is a breath, and the result stops sinking.
/// Sooner is slow for a distant talker.
const BREATH_DB: f32 = 10.0;
const BREATH_FRAMES: u32 = 15;
/// After the first word the result moves by no more than this in a frame, and by the second in a pause.
/// Quicker is heard as a jump.
const FIRST_WORD_FRAMES: f32 = 50.0;
const STEP_DB: [f32; 2] = [0.45, 0.15];

#[derive(Debug, Clone, Default)]
pub(super) struct Talker {
    /// Of power.
    level: Mean,
    syllable: Mean,
    /// Of all sound, for music that is known only after it has begun.
    sound: Mean,
    overall: Mean,
    /// Of each frame's loudness.
    usual: Mean,
    /// What was last heard, and the frames since that and since it was no bleed.
    kind: Kind,
    pause_frames: u32,
    faint_frames: u32,
    breath_frames: u32,
    louder_frames: f32,
    heard_frames: f32,
    /// The result, once there has been speech or music.
    pub lufs: Option<f32>,
}

impl Talker {
    /// Whether it has only just found that a sound which has gone on for a while is music.
    pub fn is_late(&self) -> bool {
        let has_waited = self.sound.frames == FIRST_WORD_FRAMES;
        has_waited && self.kind == Kind::Music && self.heard_frames < 2.0 * MUSIC_SETTLES
    }

    pub fn hear(&mut self, Moment { power, kind, stands_out, is_pitched, .. }: Moment, role: Role) {
        if self.heard_frames == 0.0 && stands_out {
            self.sound.push(power, FIRST_WORD_FRAMES);
            self.level = if kind == Kind::Music { self.sound } else { self.level };
        }
        if self.is_pause(power, kind) {
            self.pause_frames = self.pause_frames.saturating_add(1);
        } else {
            let most = self.lufs.map_or(f32::MAX, |_| self.level.value * power_ratio(LOUDEST_DB));
            self.average(power.min(most.max(f32::EPSILON)), kind);
        }
        let is_word = is_pitched || self.lufs.is_some_and(|last| lufs(power) > last - BREATH_DB);
        self.breath_frames = if is_word { 0 } else { self.breath_frames.saturating_add(1) };
        let is_paused = self.pause_frames > PAUSE_FRAMES;
        let (mut wanted, mut steps) = (lufs(self.level.value), [STEP_DB[0]; 2]);
        match self.kind {
            Kind::Speech if is_paused && role == Role::Main => {
                (wanted, steps) =
                    (wanted.max(lufs(self.overall.value) + PAUSE_LU), [STEP_DB[1]; 2]);
            }
            _ if self.heard_frames < FIRST_WORD_FRAMES => steps = [f32::MAX; 2],
            Kind::Speech if self.breath_frames > BREATH_FRAMES => steps[0] = 0.0,
            Kind::Music if self.heard_frames > MUSIC_SETTLES => steps[0] = MUSIC_SINK_DB,
            _ => {}
        }
        let moved = self.lufs.map_or(wanted, |last| wanted.clamp(last - steps[0], last + steps[1]));
        self.lufs = (self.heard_frames > 0.0).then_some(moved);
    }

    fn is_pause(&mut self, power: f32, kind: Kind) -> bool {
        let is_near =
            self.usual.frames < USUAL_FRAMES[0] || lufs(power) > self.usual.value - BLEED_DB;
        self.faint_frames = match kind {
            Kind::Other => u32::MAX,
            _ if is_near => 0,
            _ => self.faint_frames.saturating_add(1),
        };
        self.faint_frames > BLEED_FRAMES
    }

    fn average(&mut self, power: f32, kind: Kind) {
        let (before, is_speech) = (self.level.value, kind == Kind::Speech);
        (self.kind, self.pause_frames, self.heard_frames) = (kind, 0, self.heard_frames + 1.0);
        self.syllable.push(power, SYLLABLE_FRAMES);
        let change_db = lufs(self.syllable.value) - lufs(before);
        if change_db > MUSIC_CHANGE_DB || (is_speech && change_db.abs() > SPEECH_CHANGE_DB) {
            self.level.frames -= CHANGE_FORGETS * (self.level.frames - FRESH_FRAMES).max(0.0);
        }
        self.level.push(power, if is_speech { SPEECH_MEMORY } else { MUSIC_MEMORY });
        if is_speech {
            self.overall.push(power, OVERALL_MEMORY);
            self.usual.push(lufs(power), USUAL_FRAMES[1]);
            let is_over = lufs(self.level.value) > self.usual.value + OVER_BLEED_DB;
            self.louder_frames = if is_over { self.louder_frames + 1.0 } else { 0.0 };
            if self.louder_frames > USUAL_FRAMES[0] {
                (self.usual, self.overall) = (Mean::default(), self.level);
            }
        }
    }
}

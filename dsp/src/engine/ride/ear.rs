//! Tells speech from music, and both from a room with its rustles and knocks.

use super::beat::Beat;
use super::{DELAY_FRAMES, Mean, Role, power_ratio};
use crate::level::tame;
use crate::loudness::lufs;
use crate::parts::CoarseHold;
use crate::voice::VoiceDetector;

/// The room is the quietest that it has been for this long, but for digital silence. Less takes a quiet song for it.
const ROOM_FRAMES: u32 = 1000;
const SILENT_POWER: f32 = 1e-9;
/// Sound stands this far out of the room, or is over the second level. Less takes a hum for music; more misses
/// a quiet pad. Nothing under the third is sound.
const OVER_ROOM_DB: f32 = 6.0;
const LOUDEST_ROOM_LUFS: f32 = -36.0;
const FAINTEST_LUFS: f32 = -60.0;
/// The recent top sinks by the first in a frame. A gap is the second under it.
const TOP_SINK_DB: f32 = 0.45;
const GAP_DB: f32 = 13.0;
/// What has had no gap for this long is not speech, though it may be sung. Shorter loses a fluent phrase.
const FLOW_FRAMES: u32 = 200;
/// Music starts with this many frames that have a pitch, so a squeak is none. It counts no more than the second, and
/// forgets the third in each other frame.
const MUSIC_NOTES: [f32; 3] = [30.0, 200.0, 0.3];
/// A held note stays within this level for this long.
const HELD: (f32, f32) = (3.0, 20.0);
/// A frame this many times the median around it has a knock in it.
const KNOCK: f32 = 8.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Kind {
    Speech,
    Music,
    #[default]
    Other,
}

/// What one frame was, [`DELAY_FRAMES`] ago.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(in crate::engine) struct Moment {
    /// Without a knock.
    pub(super) power: f32,
    pub(super) kind: Kind,
    /// With hindsight, what may be a voice and is no music is part of any speech that it touches.
    pub(super) score: f32,
    pub(super) stands_out: bool,
    pub(super) is_pitched: bool,
    pub(super) is_held: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Ear {
    /// Newest first.
    powers: [f32; 5],
    /// Of the negative power.
    room: CoarseHold<1>,
    top: f32,
    frames_since_gap: u32,
    is_voice: bool,
    notes: f32,
    /// The loudness of the current note.
    note: Mean,
    beat: Beat,
}

impl Ear {
    pub fn new() -> Self {
        Self {
            powers: [0.0; _],
            room: CoarseHold::EMPTY,
            top: 0.0,
            frames_since_gap: 0,
            is_voice: false,
            notes: 0.0,
            note: Mean::default(),
            beat: Beat::NONE,
        }
    }

    /// Takes a frame's power, its score as a voice, and the share of it that has a pitch.
    pub fn hear(&mut self, power: f32, score: f32, pitch: f32, role: Role) -> Moment {
        self.powers.rotate_right(1);
        self.powers[0] = power;
        let mut sorted = self.powers;
        sorted.sort_unstable_by(f32::total_cmp);
        let median = sorted[DELAY_FRAMES];
        let heard = if median > SILENT_POWER { -median } else { f32::MIN };
        let [room] = self.room.step([heard], ROOM_FRAMES);
        let stands_out = lufs(median) > FAINTEST_LUFS && median > -room * power_ratio(OVER_ROOM_DB);
        let is_sound = stands_out || lufs(median) > LOUDEST_ROOM_LUFS;

        let is_pitched = is_sound && pitch > 0.5;
        let is_speech = self.hears_speech(median, score);
        let holds = pitch > 0.5 && (lufs(median) - self.note.value).abs() < HELD.0;
        self.note.push(lufs(median), if holds { f32::MAX } else { 1.0 });
        let has_notes = self.hears_notes(is_sound && pitch > 0.9, is_speech);
        let has_beat = self.beat.hear(lufs(power) - lufs(self.powers[3]), is_sound);
        let kind = match () {
            _ if is_speech => Kind::Speech,
            _ if has_notes || has_beat || (role == Role::Key && is_sound) => Kind::Music,
            _ => Kind::Other,
        };
        let power = self.powers[DELAY_FRAMES].min(KNOCK * median);
        Moment { power, kind, score, stands_out, is_pitched, is_held: self.note.frames > HELD.1 }
    }

    fn hears_speech(&mut self, power: f32, score: f32) -> bool {
        self.top = power.max(tame(self.top * power_ratio(-TOP_SINK_DB)));
        let is_gap = power < self.top * power_ratio(-GAP_DB);
        self.frames_since_gap = if is_gap { 0 } else { self.frames_since_gap.saturating_add(1) };
        self.is_voice = VoiceDetector::is_voice(score, self.is_voice);
        self.is_voice && self.frames_since_gap < FLOW_FRAMES
    }

    fn hears_notes(&mut self, is_pitched: bool, is_speech: bool) -> bool {
        let [enough, most, forgotten] = MUSIC_NOTES;
        let change = if is_pitched { 1.0 } else { -forgotten };
        self.notes = if is_speech { 0.0 } else { (self.notes + change).clamp(0.0, most) };
        self.notes > enough
    }
}

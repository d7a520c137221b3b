//! Takes frames of power apart: knocks from sound, sound from the room, and syllable from syllable.

use super::music::Music;
use super::{lufs, power_ratio};
use crate::parts::CoarseHold;

/// The room is the quietest that it has been for this long. Shorter takes a fluent phrase for it; longer
/// lifts a fan for longer after it has started.
const ROOM_FRAMES: u32 = 300;
/// Sound stands this far out of the room. Less takes a rumble's swells for it; more misses a talker in noise.
const OVER_ROOM_DB: f32 = 8.0;
/// Nothing under this is sound, and what is under the second is digital silence, which is no room.
const FAINTEST_LUFS: f32 = -60.0;
const SILENT_POWER: f32 = 1e-9;
/// Something steady, like a pad, is sound and not a room if it is over this, and within this of the level.
const LOUDEST_ROOM_LUFS: f32 = -36.0;
const STEADY_DB: f32 = 12.0;
/// A gap of this long is part of the speech, as it is in a block of BS.1770.
const GAP_FRAMES: u32 = 15;
/// A syllable starts with this rise, and ends with this fall or at its greatest length. What is shorter
/// than the least is a click.
const SYLLABLE_RISE_DB: f32 = 4.8;
const SYLLABLE_FALL_DB: f32 = 6.0;
const SYLLABLE_FRAMES: std::ops::RangeInclusive<u32> = 8..=40;

/// What one frame was. Its powers are [`Moment::DELAY_FRAMES`] late.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moment {
    /// The median of five frames, in which a knock has no part.
    pub power: f32,
    /// Its least in the last three frames, and its mean in the last five.
    pub sustained: f32,
    pub smooth: f32,
    pub is_sound: bool,
    /// Whether it is sound, or a short gap in that.
    pub counts: bool,
    pub is_in_syllable: bool,
    /// A syllable that has just ended.
    pub syllable: Option<Syllable>,
    pub is_music: bool,
}

impl Moment {
    pub const DELAY_FRAMES: usize = 2;
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Syllable {
    /// Of the smooth power.
    pub peak: f32,
    pub frames: u32,
}

#[derive(Debug)]
pub(super) struct Ear {
    /// Both newest first.
    powers: [f32; 5],
    medians: [f32; 5],
    /// Of the negative power.
    room: CoarseHold<1>,
    frames_since_sound: u32,
    syllable: Option<Syllable>,
    /// The least smooth power since the last syllable.
    dip: f32,
    music: Music,
}

impl Ear {
    pub const NEW: Self = Self {
        powers: [0.0; _],
        medians: [0.0; _],
        room: CoarseHold::EMPTY,
        frames_since_sound: u32::MAX,
        syllable: None,
        dip: 0.0,
        music: Music::NEW,
    };

    /// `level` is the power that the sound has had, if there has been any.
    pub fn hear(&mut self, power: f32, level: Option<f32>) -> Moment {
        self.powers.rotate_right(1);
        self.powers[0] = power;
        let mut sorted = self.powers;
        sorted.sort_unstable_by(f32::total_cmp);
        let power = sorted[2];
        self.medians.rotate_right(1);
        self.medians[0] = power;
        let smooth = self.medians.iter().sum::<f32>() / 5.0;

        let [room] =
            self.room.step([if power > SILENT_POWER { -power } else { f32::MIN }], ROOM_FRAMES);
        let is_near = level.is_none_or(|level| power > level * power_ratio(-STEADY_DB));
        let is_sound = lufs(power) > FAINTEST_LUFS
            && (power > -room * power_ratio(OVER_ROOM_DB)
                || (lufs(power) > LOUDEST_ROOM_LUFS && is_near));
        self.frames_since_sound =
            if is_sound { 0 } else { self.frames_since_sound.saturating_add(1) };
        let syllable = self.follow_syllable(smooth, is_sound);
        Moment {
            power,
            sustained: self.medians[..3].iter().copied().fold(f32::MAX, f32::min),
            smooth,
            is_sound,
            counts: self.frames_since_sound < GAP_FRAMES,
            is_in_syllable: self.syllable.is_some(),
            syllable,
            is_music: self.music.hear(self.medians, self.frames_since_sound),
        }
    }

    /// Returns one that has just ended.
    fn follow_syllable(&mut self, smooth: f32, is_sound: bool) -> Option<Syllable> {
        if self.syllable.is_none() {
            self.dip = self.dip.min(smooth);
            let starts = is_sound && smooth > self.dip * power_ratio(SYLLABLE_RISE_DB);
            self.syllable = starts.then_some(Syllable { peak: 0.0, frames: 0 });
        }
        let Syllable { peak, frames } = self.syllable.as_mut()?;
        *peak = peak.max(smooth);
        *frames += 1;
        if is_sound
            && smooth >= *peak * power_ratio(-SYLLABLE_FALL_DB)
            && *frames < *SYLLABLE_FRAMES.end()
        {
            return None;
        }
        self.dip = smooth;
        self.syllable.take().filter(|syllable| SYLLABLE_FRAMES.contains(&syllable.frames))
    }
}

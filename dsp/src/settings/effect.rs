//! The modes as users meet them: with Unmask, which has defaults of its own, and Shape.

use super::band::{HIGHEST_HZ, LOWEST_HZ};
use super::{Channels, Group, Id, KeyInput, Listen, Lookahead, Mode, Settings, Side, Trigger};

/// What the engine does to the main. [`Mode`] cannot grow, so later ones are switches beside it, and
/// this is what they all come to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Turns the main down under the key.
    Duck,
    /// Cuts the main only in the bands where it covers the key.
    Unmask,
    /// Gives the main the key's envelope.
    Follow,
    /// Levels the main.
    Flatten,
    /// Plays a drawn curve on a trigger.
    Shape,
}

impl Effect {
    /// Every one; `ALL[effect as usize]` is `effect`.
    pub const ALL: &[Self] = &[Self::Duck, Self::Unmask, Self::Follow, Self::Flatten, Self::Shape];

    /// The value of `mode` that goes with it.
    fn mode(self) -> Mode {
        match self {
            Self::Duck | Self::Unmask | Self::Shape => Mode::Duck,
            Self::Follow => Mode::Follow,
            Self::Flatten => Mode::Flatten,
        }
    }

    /// What it does, in a sentence.
    pub fn help(self) -> &'static str {
        match self {
            Self::Unmask => "Cuts the main only in the bands where it covers the key.",
            Self::Shape => {
                "Plays a drawn curve on the beat, on a MIDI note or on a hit in the key."
            }
            _ => Mode::CHOICES[self.mode() as usize].help,
        }
    }

    /// Its name on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unmask => Id::Unmask.parameter().name,
            Self::Shape => Group::Shape.name(),
            _ => Mode::CHOICES[self.mode() as usize].label,
        }
    }
}

impl Settings {
    /// What these settings do.
    pub fn effect(&self) -> Effect {
        match self.mode {
            _ if self.trigger != Trigger::Off => Effect::Shape,
            _ if self.unmask => Effect::Unmask,
            Mode::Duck => Effect::Duck,
            Mode::Follow => Effect::Follow,
            Mode::Flatten => Effect::Flatten,
        }
    }

    /// Chooses `effect`. Each setting that was at its default takes the new one's default.
    pub fn switch_to(&mut self, effect: Effect) {
        self.mode = effect.mode();
        self.switch_unmask(effect == Effect::Unmask);
        self.trigger = match self.trigger {
            _ if effect != Effect::Shape => Trigger::Off,
            Trigger::Off => Trigger::Beat,
            chosen => chosen,
        };
    }

    /// Unmask at its defaults. It cuts only a few bands at a time, so it can be more sensitive and
    /// quicker than Duck.
    pub fn unmasking() -> Self {
        Self {
            unmask: true,
            threshold_db: -54.0,
            range_db: 9.0,
            attack_ms: 3.0,
            release_ms: 25.0,
            tail_db: 36.0,
            ..Self::default()
        }
    }

    /// The defaults that suit these settings' mode.
    pub fn defaults(&self) -> Self {
        if self.unmask { Self::unmasking() } else { Self::default() }
    }

    /// Switches Unmask on or off. Each setting that was at its default takes the new mode's default.
    pub fn switch_unmask(&mut self, is_on: bool) {
        let before = self.defaults();
        self.unmask = is_on;
        let after = self.defaults();
        for &id in Id::ALL {
            if self.get(id) == before.get(id) {
                self.set(id, after.get(id));
            }
        }
    }

    /// These settings with some `changes`. If they switch Unmask, that is done first. A value that needs a
    /// switch brings it along, unless the changes set that too: a time turns Sync off, a ceiling turns Limit
    /// on, and so on.
    pub fn with(mut self, changes: &[(Id, f32)]) -> Self {
        if let Some((_, value)) = changes.iter().rfind(|(id, _)| *id == Id::Unmask) {
            self.switch_unmask(*value != 0.0);
        }
        let has = |wanted: Id| changes.iter().any(|(id, _)| *id == wanted);
        self.sync &= !has(Id::Time);
        self.any_note &= !has(Id::Note);
        self.loudness |= has(Id::TargetLufs) || has(Id::OverKey);
        self.limit |= has(Id::Ceiling);
        self.hit_notes |= has(Id::HitNote);
        changes.iter().for_each(|&(id, value)| self.set(id, value));
        self
    }

    /// The mode as users know it, with Unmask and Shape.
    pub fn mode_name(&self) -> &'static str {
        self.effect().name()
    }

    /// Whether the setting `id` has any effect in these settings' mode, with Auto as it is.
    pub fn uses(&self, id: Id) -> bool {
        match id {
            Id::DepthBelow if self.band_low_hz <= LOWEST_HZ => false,
            Id::DepthAbove if self.band_high_hz >= HIGHEST_HZ => false,
            Id::LinearPhase => {
                let has_edge = self.uses(Id::DepthBelow) || self.uses(Id::DepthAbove);
                self.splits() && has_edge && self.lookahead != Lookahead::Ms0
            }
            _ if self.effect() == Effect::Shape => self.shape_uses(id),
            Id::Threshold | Id::Ratio if self.auto => false,
            Id::Tail if !self.auto => false,
            Id::TargetLufs | Id::OverKey if !self.loudness => false,
            Id::Ceiling if !self.limit => false,
            Id::Target | Id::Speed | Id::Floor | Id::Link | Id::Channels | Id::KeyFrontier
                if self.rides_loudness() =>
            {
                false
            }
            _ if !self.unmask => id.applies_to(self.mode),
            Id::Mode | Id::Ratio | Id::Knee | Id::KeyFrontier => false,
            _ => id == Id::Focus || id.applies_to(Mode::Duck),
        }
    }

    /// The key's settings count with every trigger, for the display and for fitting the curve.
    fn shape_uses(&self, id: Id) -> bool {
        match id {
            Id::Range | Id::Attack | Id::BandLow | Id::BandHigh => true,
            Id::DepthBelow | Id::DepthAbove => true,
            Id::OutsideLength => self.outside_shares() != [0.0; 2],
            Id::Velocity => self.trigger != Trigger::Beat,
            Id::HitNote => self.trigger == Trigger::Hit && self.hit_notes,
            Id::Mode | Id::Unmask | Id::Link | Id::KeyFrontier => false,
            Id::Length => self.sync || self.trigger == Trigger::Beat,
            Id::Time => !self.sync,
            Id::AnyNote | Id::Sustain => self.trigger == Trigger::Note,
            Id::Note => self.trigger == Trigger::Note && !self.any_note,
            Id::Sensitivity | Id::HitNotes => self.trigger == Trigger::Hit,
            _ => !matches!(
                id.group(),
                Group::Duck | Group::Unmask | Group::Levelling | Group::Envelope
            ),
        }
    }

    /// Whether Follow or Flatten goes by loudness.
    pub fn rides_loudness(&self) -> bool {
        self.loudness && matches!(self.effect(), Effect::Follow | Effect::Flatten)
    }

    /// Whether the result's loudness and true peak are worth measuring and showing.
    pub fn is_measured(&self) -> bool {
        self.rides_loudness() || self.uses(Id::Ceiling)
    }

    /// Whether the envelope output and MIDI are slower than the envelope itself.
    pub fn slows_envelope(&self) -> bool {
        self.uses(Id::Scale) && self.scale_ms + self.rise_ms + self.fall_ms > 0.0
    }

    /// Whether the sound depends on the sidechain.
    pub fn needs_sidechain(&self) -> bool {
        let is_deaf =
            matches!(self.trigger, Trigger::Beat | Trigger::Note) && self.listen != Listen::Key;
        self.uses(Id::KeyInput) && self.key_input == KeyInput::Sidechain && !is_deaf
    }

    /// Whether the control outputs have the envelope just as it is.
    pub(crate) fn puts_out_envelope(&self) -> bool {
        self.effect() != Effect::Shape && !self.slows_envelope()
    }

    /// Whether the band is split off by a filter. Unmask has bands of its own.
    pub(crate) fn splits(&self) -> bool {
        matches!(self.effect(), Effect::Duck | Effect::Shape)
    }

    /// The shares of the duck, in dB, that what is below and above the band gets, where there is such an edge.
    pub fn outside_shares(&self) -> [f32; 2] {
        let has_edges = [self.band_low_hz > LOWEST_HZ, self.band_high_hz < HIGHEST_HZ];
        let depths = [self.depth_below_percent, self.depth_above_percent];
        [0, 1].map(|side| if has_edges[side] { depths[side] / 100.0 } else { 0.0 })
    }

    /// The part of the main that the gain acts on.
    pub(crate) fn part(&self) -> Channels {
        if self.uses(Id::Channels) { self.channels } else { Channels::Stereo }
    }

    /// The half of the key's wave that the detector follows.
    pub(crate) fn followed_half(&self) -> Side {
        if self.uses(Id::KeyFrontier) { self.key_frontier } else { Side::Both }
    }
}

//! The modes as users meet them, with Unmask as a fourth that has defaults of its own.

use super::{Id, Mode, Settings, Side};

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
}

impl Effect {
    /// Every one; `ALL[effect as usize]` is `effect`.
    pub const ALL: &[Self] = &[Self::Duck, Self::Unmask, Self::Follow, Self::Flatten];

    /// The value of `mode` that goes with it.
    fn mode(self) -> Mode {
        match self {
            Self::Duck | Self::Unmask => Mode::Duck,
            Self::Follow => Mode::Follow,
            Self::Flatten => Mode::Flatten,
        }
    }

    /// What it does, in a sentence.
    pub fn help(self) -> &'static str {
        match self {
            Self::Unmask => "Cuts the main only in the bands where it covers the key.",
            _ => Mode::CHOICES[self.mode() as usize].help,
        }
    }

    /// Its name on screen.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unmask => Id::Unmask.parameter().name,
            _ => Mode::CHOICES[self.mode() as usize].label,
        }
    }
}

impl Settings {
    /// What these settings do.
    pub fn effect(&self) -> Effect {
        match self.mode {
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

    /// These settings with some `changes`. If they switch Unmask, that is done first.
    pub fn with(mut self, changes: &[(Id, f32)]) -> Self {
        if let Some((_, value)) = changes.iter().rfind(|(id, _)| *id == Id::Unmask) {
            self.switch_unmask(*value != 0.0);
        }
        changes.iter().for_each(|&(id, value)| self.set(id, value));
        self
    }

    /// The mode as users know it, with Unmask as a fourth.
    pub fn mode_name(&self) -> &'static str {
        self.effect().name()
    }

    /// Whether the setting `id` has any effect in these settings' mode, with Auto as it is.
    pub fn uses(&self, id: Id) -> bool {
        match id {
            Id::Threshold | Id::Ratio if self.auto => false,
            Id::Tail if !self.auto => false,
            _ if !self.unmask => id.applies_to(self.mode),
            Id::Mode | Id::Ratio | Id::Knee | Id::KeyFrontier => false,
            _ => id == Id::Focus || id.applies_to(Mode::Duck),
        }
    }

    /// The half of the key's wave that the detector follows.
    pub(crate) fn followed_half(&self) -> Side {
        if self.uses(Id::KeyFrontier) { self.key_frontier } else { Side::Both }
    }
}

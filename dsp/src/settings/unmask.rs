//! Unmask as users meet it: a fourth mode, with defaults of its own.

use super::{Id, Mode, Settings};

impl Settings {
    /// Unmask at its defaults. It cuts only a few bands at a time, so it can be more sensitive and
    /// quicker than Duck.
    pub fn unmasking() -> Self {
        Self {
            unmask: true,
            threshold_db: -54.0,
            range_db: 9.0,
            attack_ms: 3.0,
            release_ms: 25.0,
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
        if self.unmask {
            Id::Unmask.parameter().name
        } else {
            Mode::CHOICES[self.mode as usize].label
        }
    }

    /// Whether the setting `id` has any effect in these settings' mode.
    pub fn uses(&self, id: Id) -> bool {
        match id {
            _ if !self.unmask => id.applies_to(self.mode),
            Id::Mode | Id::Ratio | Id::Knee | Id::KeyFrontier => false,
            _ => id == Id::Focus || id.applies_to(Mode::Duck),
        }
    }
}

//! What would have to change for a setting to count.

use super::{Effect, Id, Listen, Settings, Trigger};

/// Each brings some other setting into use. Of two that do, the earlier is advised.
const REMEDIES: [(Id, f32); 20] = [
    (Id::Bypass, 0.0),
    (Id::Auto, 1.0),
    (Id::Auto, 0.0),
    (Id::Loudness, 1.0),
    (Id::Loudness, 0.0),
    (Id::Limit, 1.0),
    (Id::Sync, 1.0),
    (Id::Sync, 0.0),
    (Id::AnyNote, 0.0),
    (Id::Trigger, Trigger::Hit as u8 as f32),
    (Id::Trigger, Trigger::Note as u8 as f32),
    (Id::BandHigh, 2000.0),
    (Id::BandLow, 200.0),
    (Id::DepthAbove, 100.0),
    (Id::DepthBelow, 100.0),
    (Id::Lookahead, super::Lookahead::Ms20 as u8 as f32),
    (Id::Listen, Listen::Processed as u8 as f32),
    (Id::Listen, Listen::Envelope as u8 as f32),
    (Id::HitNotes, 1.0),
    (Id::Channels, super::Channels::Stereo as u8 as f32),
];

impl Settings {
    /// The fewest changes, up to two, that keep the mode and give settings that `are_wanted`.
    pub fn changes_for(&self, are_wanted: impl Fn(&Self) -> bool) -> Option<Vec<(Id, f32)>> {
        let works = |changes: &[(Id, f32)]| {
            let changed = self.with(changes);
            changed.effect() == self.effect() && are_wanted(&changed)
        };
        let later = |at: usize| REMEDIES[at + 1..].iter().map(move |&other| [REMEDIES[at], other]);
        let mut pairs = (0..REMEDIES.len()).flat_map(later);
        let single = || REMEDIES.into_iter().find(|&one| works(&[one])).map(|one| vec![one]);
        works(&[])
            .then(Vec::new)
            .or_else(single)
            .or_else(|| pairs.find(|pair| works(pair)).map(Vec::from))
    }
}

impl Effect {
    /// Whether the setting `id` can have any effect in this mode. Those that choose the mode do not.
    pub fn can_use(self, id: Id) -> bool {
        let mut usual = Settings::default();
        usual.switch_to(self);
        match id {
            Id::Mode | Id::Unmask => false,
            Id::Trigger => self == Self::Shape,
            _ => usual.changes_for(|settings| settings.uses(id)).is_some(),
        }
    }
}

//! Warnings about options that will not do what they may be expected to.

use trundle_dsp::{
    Channels, Effect, Group, Id, Kind, Listen, Mention, Message, Settings, Trigger, message,
};

/// A setting with a value. A number is only an example, so it is left out.
fn mention((id, value): (Id, f32)) -> Mention {
    let name = id.parameter().id;
    match id.parameter().kind {
        Kind::Switch => Mention::Switch(name, value != 0.0),
        Kind::Choice(choices) => Mention::Word(name, choices[value as usize].id.to_owned()),
        _ => Mention::Option(name),
    }
}

/// Whether `id` can change what comes out. A curve that `is_fitted` has heard the key through its settings.
fn counts(id: Id, settings: &Settings, is_fitted: bool) -> bool {
    let (is_shape, is_of_key) = (settings.effect() == Effect::Shape, id.group() == Group::Key);
    let is_put_out = match settings.listen {
        _ if settings.bypass => false,
        _ if matches!(id, Id::Listen | Id::OutputGain) => true,
        Listen::Key => is_of_key,
        Listen::Envelope => {
            let is_of_curve = id.group() == Group::Shape || id == Id::Attack;
            let is_of_envelope = matches!(id, Id::Lookahead | Id::Link | Id::VoiceOnly);
            is_of_key
                || is_of_envelope
                || id.group() == Group::Envelope
                || (is_shape && is_of_curve)
        }
        Listen::Processed | Listen::Delta => {
            let is_deaf = matches!(settings.trigger, Trigger::Beat | Trigger::Note);
            id.group() != Group::Envelope && !(is_of_key && is_deaf)
        }
    };
    let is_limit = matches!(id, Id::Limit | Id::Ceiling) && !settings.bypass;
    let chooses_mode = matches!(id, Id::Mode | Id::Unmask | Id::Trigger | Id::Bypass);
    chooses_mode
        || (is_fitted && Id::OF_HITS.contains(&id))
        || (settings.uses(id) && (is_put_out || is_limit))
}

/// For each of the `changes` that has no effect in `settings`, what would make it count.
pub fn idle_settings(changes: &[(Id, f32)], settings: &Settings, is_fitted: bool) -> Vec<Message> {
    let warning = |&(id, _): &(Id, f32)| {
        let lead = message!(Mention::Option(id.parameter().id), " has no effect ");
        match settings.changes_for(|settings| counts(id, settings, is_fitted)) {
            Some(changes) if changes.is_empty() => None,
            Some(changes) => Some(message!(
                lead,
                "without ",
                Message::list(changes.into_iter().map(mention), "and")
            )),
            None => {
                let modes = Effect::ALL.iter().filter(|effect| effect.can_use(id));
                let commands = modes.map(|effect| Mention::Command(effect.name().to_lowercase()));
                let mode = settings.mode_name();
                if settings.effect().can_use(id) {
                    return Some(message!(lead, "with these settings"));
                }
                let warning =
                    message!(lead, "in {mode}; it is for ", Message::list(commands, "and"));
                Some(
                    match matches!(id, Id::TargetLufs | Id::OverKey) && settings.rides_loudness() {
                        true => message!(
                            warning,
                            ", and here only turns on ",
                            Mention::Option("loudness")
                        ),
                        false => warning,
                    },
                )
            }
        }
    };
    changes.iter().filter_map(warning).collect()
}

/// Why a fader that follows the gain of `settings` would not sound like their render, if it would not.
pub fn fader_warning(settings: &Settings) -> Option<Message> {
    let is_set = |id: Id| settings.uses(id) && settings.get(id) != id.default_value();
    let off = |name: &'static str| Mention::Word(name, "off".to_owned());
    let (what, remedy) = match settings.effect() {
        Effect::Unmask => ("some bands", message!("use ", Mention::Command("duck".to_owned()))),
        _ if is_set(Id::BandLow) || is_set(Id::BandHigh) => {
            ("a band", message!("add ", off("band_low"), " and ", off("band_high")))
        }
        _ if settings.uses(Id::Channels) && settings.channels != Channels::Stereo => {
            ("the mid or the side", message!("add ", mention((Id::Channels, 0.0))))
        }
        _ if is_set(Id::Link) => {
            ("some channels", message!("add ", Mention::Number("link", 100.to_string())))
        }
        _ => return None,
    };
    Some(message!(
        "these settings change only {what}, so a fader on the whole track that follows this curve will not sound like the render; ",
        remedy
    ))
}

//! From the command, the preset and the flags to the settings, with a word on what will not work.

use anyhow::Result;
use trundle_dsp::{Channels, Effect, Group, Id, Listen, Settings, Trigger};
use trundle_files::printable;

use super::Args;
use crate::commands::presets;
use crate::report::{Report, require};

pub fn resolve(args: &Args, own: Option<Effect>, report: &Report) -> Result<Settings> {
    let preset = args.preset.as_deref().map(presets::find).transpose()?;
    let mut settings = preset.map_or_else(Settings::default, |preset| preset.settings);
    let presets_effect = settings.effect();
    if let Some(effect) = own {
        settings.switch_to(effect);
        if effect == Effect::Shape && presets_effect != effect {
            settings.trigger = args.shape.implied_trigger(args.sidechain.is_some());
        }
    } else if args.settings.has(Id::Mode) || args.settings.has(Id::Unmask) {
        settings.trigger = Trigger::Off;
        if !args.settings.has(Id::Unmask) {
            settings.switch_unmask(false);
        }
    }
    let unflagged = settings;
    let settings = args.settings.over(settings);
    if let Some(effect) = own {
        for id in [Id::Mode, Id::Unmask] {
            let flag = id.parameter().id;
            require!(settings.get(id) == unflagged.get(id), "--{flag} is for `trundle render`");
        }
        require!(settings.effect() == effect, "that --trigger is for `trundle render`");
        let [presets_mode, name] = [presets_effect, effect].map(Effect::name);
        report.warn(args.preset.iter().filter(|_| name != presets_mode).map(|preset| {
            format!("{}: the preset is for {presets_mode}, and runs here as {name}; `trundle render` keeps its mode", printable(preset))
        }));
    }
    let settings = args.shape.over(settings, report)?;
    report.warn(
        Id::ALL
            .iter()
            .filter(|&&id| args.settings.has(id))
            .filter_map(|&id| idle_flag(id, &settings)),
    );
    Ok(settings)
}

/// A warning for a flag that may be expected to do something, and does nothing.
fn idle_flag(id: Id, settings: &Settings) -> Option<String> {
    let cause = match id {
        Id::Scale | Id::Rise | Id::Fall if settings.listen != Listen::Envelope => {
            "without --listen envelope"
        }
        _ if settings.uses(id) => return None,
        Id::Length if !settings.sync => "with a time, unless the trigger is beat",
        _ if settings.effect() == Effect::Shape => "in Shape with these settings",
        _ if id.group() == Group::Shape => "outside Shape",
        _ if settings.rides_loudness() => "with --loudness",
        Id::Loudness | Id::Limit | Id::Ceiling => "outside Follow and Flatten",
        Id::TargetLufs => "outside Flatten",
        Id::OverKey => "outside Follow",
        _ if !settings.uses(Id::Auto) => return None,
        Id::Tail => "without --auto",
        Id::Threshold | Id::Ratio if settings.auto => "with --auto; use --tail, or --auto=off",
        Id::Ratio => "in Unmask",
        _ => return None,
    };
    Some(format!("--{} has no effect {cause}", id.parameter().id.replace('_', "-")))
}

/// Why a fader that follows the gain of `settings` would not sound like their render, if it would not.
pub fn unlike_a_fader(settings: &Settings) -> Option<String> {
    let is_set = |id: Id| settings.uses(id) && settings.get(id) != id.default_value();
    let (what, remedy) = match settings.effect() {
        Effect::Unmask => ("some bands", "use `trundle duck`"),
        _ if is_set(Id::BandLow) || is_set(Id::BandHigh) => {
            ("a band", "add --band-low off --band-high off")
        }
        _ if settings.uses(Id::Channels) && settings.channels != Channels::Stereo => {
            ("the mid or the side", "add --channels stereo")
        }
        _ if is_set(Id::Link) => ("some channels", "add --link 100"),
        _ => return None,
    };
    Some(format!(
        "these settings change only {what}, so a fader on the whole track that follows this curve will not sound like the render; {remedy}"
    ))
}

//! A flag for every sound parameter, made from the engine's own table.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use trundle_dsp::{Group, Id, Kind, Settings, Unit};

/// The parameters that were given: of all, or only of those that count `FOR_HITS`.
pub struct SettingsArgs<const FOR_HITS: bool = false>(Vec<(Id, f32)>);
pub type HitSettingsArgs = SettingsArgs<true>;

const OF_HITS: [Id; 5] =
    [Id::Sensitivity, Id::KeySource, Id::KeyGain, Id::KeyHighpass, Id::KeyLowpass];

impl<const FOR_HITS: bool> SettingsArgs<FOR_HITS> {
    fn ids() -> impl Iterator<Item = Id> {
        Id::ALL
            .iter()
            .copied()
            .filter(|id| if FOR_HITS { OF_HITS.contains(id) } else { !id.is_midi() })
    }

    /// `settings`, with the flags applied.
    pub fn over(&self, settings: Settings) -> Settings {
        settings.with(&self.0)
    }

    pub fn has(&self, id: Id) -> bool {
        self.0.iter().any(|given| given.0 == id)
    }
}

fn flag(id: Id) -> Arg {
    let parameter = id.parameter();
    let (value_name, default) = match parameter.kind {
        Kind::Choice(choices) => ("CHOICE", choices[id.default_value() as usize].id.to_owned()),
        kind => {
            let value_name = match kind {
                Kind::Number { unit: Unit::Db, .. } => "DB",
                Kind::Number { unit: Unit::Ms, .. } => "MS",
                Kind::Number { unit: Unit::Percent, .. } => "PERCENT",
                Kind::Number { unit: Unit::Hz(_), .. } => "HZ",
                Kind::Switch => "ON",
                _ => "N",
            };
            (value_name, parameter.format(id.default_value()))
        }
    };
    let in_unmask = Settings::unmasking().get(id);
    let default = if id == Id::Unmask || in_unmask == id.default_value() {
        default
    } else {
        format!("{default}, and {} in Unmask", parameter.format(in_unmask))
    };
    let flag = Arg::new(parameter.id)
        .long(parameter.id.replace('_', "-"))
        .value_name(value_name)
        .help(format!("{} [{}; default: {default}]", parameter.help, parameter.expected()))
        .help_heading(if id.group() == Group::Shape { "Shape" } else { "Sound" })
        .value_parser(move |text: &str| {
            // A length in ms or s is a time.
            let is_time = id == Id::Length && text.ends_with('s') && Unit::Ms.read(text).is_some();
            let id = if is_time { Id::Time } else { id };
            id.parameter().parse(text).map(|value| (id, value))
        });
    match parameter.kind {
        Kind::Switch => flag.num_args(0..=1).require_equals(true).default_missing_value("on"),
        _ => flag.allow_hyphen_values(true),
    }
}

impl<const FOR_HITS: bool> Args for SettingsArgs<FOR_HITS> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::ids().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const FOR_HITS: bool> FromArgMatches for SettingsArgs<FOR_HITS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(Self::ids().filter_map(|id| matches.get_one(id.parameter().id).copied()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

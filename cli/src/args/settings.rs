//! A flag for every sound parameter, made from the engine's own table.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use trundle_dsp::{Id, Kind, Settings, Unit};

/// The parameters that were given.
pub struct SettingsArgs(Vec<(Id, f32)>);

fn ids() -> impl Iterator<Item = Id> {
    Id::ALL.iter().copied().filter(|id| !id.is_midi())
}

impl SettingsArgs {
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
        .help_heading("Sound")
        .value_parser(|text: &str| parameter.parse(text));
    match parameter.kind {
        Kind::Switch => flag.num_args(0..=1).require_equals(true).default_missing_value("on"),
        _ => flag.allow_hyphen_values(true),
    }
}

impl Args for SettingsArgs {
    fn augment_args(command: Command) -> Command {
        command.args(ids().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingsArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(ids().filter_map(|id| Some((id, *matches.get_one(id.parameter().id)?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

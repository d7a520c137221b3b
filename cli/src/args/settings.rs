//! A flag for every sound parameter, made from the engine's own table.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use trundle_dsp::{Id, Kind, Unit};

/// The parameters that were given: of all, or only of those that count `FOR_HITS`.
pub struct SettingsArgs<const FOR_HITS: bool = false> {
    pub changes: Vec<(Id, f32)>,
}

pub type HitSettingsArgs = SettingsArgs<true>;

impl<const FOR_HITS: bool> SettingsArgs<FOR_HITS> {
    /// For times so short that seconds may have been meant.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let is_brief = |&&(id, value): &&(Id, f32)| {
            id.parameter().symbol() == "ms" && value > 0.0 && value < 1.0
        };
        self.changes.iter().filter(is_brief).map(|(id, value)| {
            format!(
                "--{} is {value} ms; for seconds, write {value}s",
                id.parameter().id.replace('_', "-")
            )
        })
    }

    fn ids() -> impl Iterator<Item = Id> {
        Id::ALL
            .iter()
            .copied()
            .filter(|id| if FOR_HITS { Id::OF_HITS.contains(id) } else { !id.is_midi() })
    }
}

fn flag(id: Id) -> Arg {
    let parameter = id.parameter();
    let value_name = match parameter.kind {
        Kind::Choice(_) => "CHOICE",
        Kind::Number { unit: Unit::Db, .. } => "DB",
        Kind::Number { unit: Unit::Ms, .. } => "MS",
        Kind::Number { unit: Unit::Percent, .. } => "PERCENT",
        Kind::Number { unit: Unit::Hz(_), .. } => "HZ",
        Kind::Switch => "off",
        _ => "N",
    };
    let flag = Arg::new(parameter.id)
        .long(parameter.id.replace('_', "-"))
        .value_name(value_name)
        .value_parser(move |text: &str| id.change(text));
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
        Ok(Self {
            changes: Self::ids()
                .filter_map(|id| matches.get_one(id.parameter().id).copied())
                .collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.changes.extend(Self::from_arg_matches(matches)?.changes);
        Ok(())
    }
}

//! Each command's help. It has only the flags that the command uses, with the common ones first, and `-h` has
//! only those, in a few words. A flag that is not shown is still taken.

use clap::{Arg, ArgAction, Command};
use trundle_dsp::{Effect, Id};

/// A flag's name in the code, and a few words on it.
type Common = &'static [(&'static str, &'static str)];

const OUTPUT: (&str, &str) = ("output", "The file to write; its extension chooses the format");
const PRINTED: (&str, &str) = ("output", "A file to write to, in place of the screen");
const KEY: (&str, &str) = ("sidechain", "The key: the sound that sets off the effect");
const PRESET: (&str, &str) = ("preset", "A name from `trundle presets`, or a file");
const AUTO: (&str, &str) = ("auto", "Find the threshold from the key");
const RANGE: (&str, &str) = ("range", "The most that the main is turned down");
const RELEASE: (&str, &str) = ("release", "How slowly the main comes back");
const AMOUNT: (&str, &str) = ("amount", "How much of the effect");
const BAND_HIGH: (&str, &str) = ("band_high", "Duck only what is below this");
const SCALE: (&str, &str) = ("scale", "auto, audio, or a time such as 20ms or 1.5s");
const METHOD: (&str, &str) = ("method", "adaptive, or another way to find the envelope");
const SAMPLE_RATE: (&str, &str) = ("sample_rate", "Rows a second, for a table that does not say");

fn common(command: &str) -> Common {
    match command {
        "duck" => &[
            KEY,
            OUTPUT,
            PRESET,
            AUTO,
            RANGE,
            RELEASE,
            BAND_HIGH,
            ("add_key", "Mix the key into the result"),
        ],
        "unmask" => &[
            KEY,
            OUTPUT,
            PRESET,
            AUTO,
            RANGE,
            RELEASE,
            ("focus", "Higher cuts only at the key's strongest bands"),
        ],
        "follow" => &[
            KEY,
            OUTPUT,
            PRESET,
            AMOUNT,
            ("speed", "How slowly the gain moves"),
            ("over_key", "Keep the main this much louder than the key"),
        ],
        "flatten" => &[
            OUTPUT,
            PRESET,
            ("target_lufs", "Level the loudness: -16 for a podcast"),
            ("whole_file", "Read the file twice, for the best loudness"),
            ("ceiling", "The highest true peak to let out"),
            ("target", "Level the peaks instead"),
            AMOUNT,
        ],
        "shape" => &[
            OUTPUT,
            ("tempo", "Duck on the beats of this tempo"),
            ("notes", "Or on the notes of a MIDI file"),
            ("sidechain", "Or on the hits in this sound"),
            ("curve", "pump, tight, swell, gate and so on, or points"),
            ("length", "How long the curve is: 1/4, 1/8, 200ms"),
            RANGE,
            BAND_HIGH,
        ],
        "render" => {
            &[KEY, OUTPUT, PRESET, ("mode", "duck, follow or flatten, in place of the preset's")]
        }
        "hits" => &[
            PRINTED,
            ("key_lowpass", "About 120 picks the kick out of a kit"),
            ("sensitivity", "Higher finds softer hits"),
            ("tempo", "The session's tempo, for a MIDI file"),
        ],
        "envelope" | "carrier" => &[
            OUTPUT,
            ("out_dir", "A folder for the results of several inputs"),
            ("rate", "Rows a second in a CSV"),
            SCALE,
            METHOD,
            SAMPLE_RATE,
            ("column", "Which column of a table"),
        ],
        "frontiers" | "cycles" => &[PRINTED, SCALE, METHOD, SAMPLE_RATE],
        "model" => &[
            ("output", "The JSON file to write"),
            ("cycle_order", "How much detail the cycle gets"),
        ],
        "resynth" => &[OUTPUT, ("bits", "16, 24 or float")],
        "compare" => &[PRINTED, ("format", "table, csv or json"), SCALE],
        "loudness" => {
            &[("format", "table or json"), ("speakers", "Such as 5.1, if the file does not say")]
        }
        "plot" => &[
            OUTPUT,
            ("kind", "frontiers, methods, carrier, spectra or cycles"),
            ("from", "Where the picture starts, such as 1.5s"),
            ("to", "Where it ends"),
            SCALE,
        ],
        _ => &[],
    }
}

/// In the order in which they are shown.
const HEADINGS: [(&str, &[&str]); 10] = [
    ("Common", &[]),
    ("How much and how quickly", &[]),
    ("Curve and trigger", &["curve", "fit", "notes", "metre", "first_beat"]),
    (
        "Band",
        &["band_low", "band_high", "depth_below", "depth_above", "outside_length", "linear_phase"],
    ),
    ("Key", &["key_track", "voice_only", "add_key", "add_key_gain"]),
    ("Method", &["method", "radius"]),
    ("Mix and channels", &["bypass"]),
    ("Input", &[]),
    ("Result", &["out_dir", "format", "json", "bits", "bit_rate", "block", "width", "height"]),
    (
        "Envelope or gain as a file",
        &["rate", "gain_curve", "thin", "tempo", "midi_cc", "midi_channel", "note"],
    ),
];

/// Its place among the headings.
fn heading(command: &str, flag: &Arg, setting: Option<Id>) -> usize {
    use trundle_dsp::Group;
    let name = flag.get_id().as_str();
    let title = match setting.map(Id::group) {
        _ if common(command).iter().any(|common| common.0 == name) => "Common",
        Some(Group::Shape) if name != "outside_length" => "Curve and trigger",
        _ if let Some(listed) = HEADINGS.iter().find(|listed| listed.1.contains(&name)) => listed.0,
        Some(Group::Key) => "Key",
        Some(Group::Output) => "Mix and channels",
        Some(Group::Envelope) => "Envelope or gain as a file",
        Some(_) => "How much and how quickly",
        None if matches!(name, "fade_ahead" | "whole_file") => "How much and how quickly",
        None if flag.get_help_heading() == Some("Input") => "Input",
        None if name == "channel" => "Input",
        None => "Method",
    };
    HEADINGS.iter().position(|listed| listed.0 == title).unwrap_or(0)
}

/// Whether `command`, which runs `effect` if it has one, can make use of a flag.
fn is_used(command: &str, effect: Option<Effect>, name: &str, setting: Option<Id>) -> bool {
    match (effect, name) {
        (Some(effect), _) if let Some(id) = setting => effect.can_use(id),
        (Some(effect), "curve" | "fit" | "notes" | "metre" | "first_beat") => {
            effect == Effect::Shape
        }
        (Some(effect), "fade_ahead") => effect.can_use(Id::Attack),
        (Some(effect), "whole_file") => effect.can_use(Id::Loudness),
        (None, "bit_rate") => command != "envelope",
        (None, "thin" | "tempo" | "midi_cc" | "midi_channel") => command != "carrier",
        _ => true,
    }
}

fn arranged(mut command: Command, is_brief: bool) -> Command {
    let title = command.get_name().to_owned();
    let effect =
        Effect::ALL.iter().copied().find(|effect| effect.name().eq_ignore_ascii_case(&title));
    let has_settings = effect.is_some() || matches!(title.as_str(), "render" | "hits");
    let mut places = Vec::new();
    for flag in command.get_arguments().filter(|flag| !flag.is_positional()) {
        let name = flag.get_id().as_str();
        let is_setting = has_settings
            && !matches!(name, "midi_cc" | "midi_channel")
            && (title.as_str(), name) != ("hits", "note");
        let setting = Id::find(name).filter(|_| is_setting);
        let rank = common(&title).iter().position(|common| common.0 == name);
        let is_shown = is_used(&title, effect, name, setting) && (rank.is_some() || !is_brief);
        places.push((heading(&title, flag, setting), rank, name.to_owned(), setting, is_shown));
    }
    places.sort_by_key(|place| (place.0, place.1));
    // Changing a flag moves it to the end, which puts the headings in order too.
    for (order, (heading, rank, name, setting, is_shown)) in places.into_iter().enumerate() {
        command = command.mut_arg(name, |flag| {
            let flag = flag.help_heading(HEADINGS[heading].0).display_order(order).hide(!is_shown);
            match rank.filter(|_| is_brief) {
                Some(rank) => flag
                    .help(common(&title)[rank].1)
                    .hide_possible_values(true)
                    .hide_default_value(true),
                None if let Some(id) = setting => flag.help(id.help_in(effect)),
                None => flag,
            }
        });
    }
    let more = if is_brief && !common(&title).is_empty() {
        format!("\n\nAll flags: trundle {title} --help")
    } else {
        String::new()
    };
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let help = Arg::new("help").short('h').long("help").hide(true);
    let action = if is_brief { ArgAction::HelpShort } else { ArgAction::Help };
    command.after_help(examples + &more).disable_help_flag(true).arg(help.action(action))
}

/// `program`, with the help for `-h` if it `is_brief`.
pub fn arrange(program: Command, is_brief: bool) -> Command {
    program.mut_subcommands(|command| arranged(command, is_brief))
}

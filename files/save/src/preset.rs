//! Presets: small TOML files that the editor and the command line both read.

use std::fmt::Write as _;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use toml::{Table, Value};
use trundle_dsp::{Id, Kind, Mention, Settings, Unit, message};

use crate::{Output, input_name, printable, text};

const VERSION: i64 = Settings::VERSION as i64;
const CURVE: &str = "curve";
const MOST_BYTES: u64 = 1 << 20;

macro_rules! factory {
    ($($file:literal),+) => { [$(include_str!(concat!("../presets/", $file, ".toml"))),+] };
}
const FACTORY: [&str; 25] = factory!(
    "kick-and-bass",
    "voice-over-music",
    "pump",
    "clear-the-centre",
    "zero-latency",
    "peak-control",
    "unmask-kick-and-bass",
    "vocal-in-a-mix",
    "lead-over-pads",
    "envelope-transfer",
    "leveller",
    "control-signal",
    "midi-modulator",
    "auto-kick-and-bass",
    "auto-pump",
    "auto-voice-over-music",
    "beat-pump",
    "note-duck",
    "kick-in-a-kit",
    "podcast-voice",
    "duck-for-a-voice",
    "clean-kick-and-bass",
    "long-lows-short-highs",
    "room-for-a-voice",
    "keyed-gate"
);

/// Named settings. Bypass is not one of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Preset {
    /// Any text.
    pub name: String,
    /// What it is for; may be empty.
    pub description: String,
    /// A setting that the file leaves out has its mode's default.
    pub settings: Settings,
}

impl Preset {
    /// The extension of preset files.
    pub const EXTENSION: &str = "toml";

    /// The settings that a preset holds.
    pub fn ids() -> impl Iterator<Item = Id> {
        Id::ALL.iter().copied().filter(|&id| id != Id::Bypass)
    }

    /// The presets that are built in.
    pub fn factory() -> Vec<Self> {
        FACTORY.iter().filter_map(|text| Self::parse(text.as_bytes()).ok()).collect()
    }

    /// A file if there is one, or else the factory preset of that name, however it is punctuated.
    pub fn find(name: &Path) -> Result<Self> {
        if name.exists() || crate::is_standard_stream(name) {
            return Self::load(name);
        }
        let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
        let factory = Self::factory()
            .into_iter()
            .find(|preset| letters(&preset.name) == letters(&name.to_string_lossy()));
        let list = Mention::Command("presets".to_owned());
        Ok(factory.ok_or_else(|| {
            message!(printable(name), ": there is no such file, and ", list, " has no such name")
        })?)
    }

    /// Reads a preset file. One without a name takes the file's.
    pub fn load(path: &Path) -> Result<Self> {
        let mut preset = text::read(path, MOST_BYTES)
            .and_then(|bytes| Self::parse(&bytes))
            .with_context(|| input_name(path))?;
        if preset.name.is_empty() {
            preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(preset)
    }

    /// Reads the contents of a preset file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = text::decode(bytes)?;
        let mut table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = text::line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
            anyhow!("line {line}: {}", printable(error.message()))
        })?;
        let version = match table.remove("version") {
            Some(Value::Integer(version @ 1..=VERSION)) => version as u32,
            Some(Value::Integer(newer)) if newer > VERSION => {
                bail!("it is a version {newer} preset, and needs a newer Trundle")
            }
            _ => bail!(
                "it is not a Trundle preset: it needs the line `version = {VERSION}`, without quotes"
            ),
        };
        let mut words = |key: &str| match table.remove(key) {
            None => Ok(String::new()),
            Some(Value::String(words)) => Ok(words),
            Some(_) => Err(anyhow!("`{key}` must be text in quotes")),
        };
        let mut preset = Self {
            name: words("name")?,
            description: words("description")?,
            settings: Settings::default(),
        };
        let Some(Value::Table(values)) = table.remove("settings") else {
            bail!("it has no [settings] section")
        };
        if let Some(key) = table.keys().next() {
            bail!("`{}` does not belong outside [settings]", printable(key));
        }
        let mut given = Vec::new();
        for (key, value) in values {
            if key.eq_ignore_ascii_case(CURVE) {
                preset.settings.curve = curve_text(&value).parse()?;
                continue;
            }
            let id =
                Self::ids().find(|id| id.parameter().id == key.to_lowercase().replace('-', "_"));
            let id = id.with_context(|| format!("there is no setting `{}`", printable(&key)))?;
            ensure!(
                !value.is_array() && !value.is_table(),
                "{key} must be {}",
                id.parameter().expected()
            );
            let text = value.as_str().map_or_else(|| value.to_string(), printable);
            given.push((id, id.parameter().parse(&text)?));
        }
        preset.settings = preset.settings.with(&given);
        preset.settings.migrate_from(version);
        // An older file may have been given a newer setting by hand.
        if let Some(&(id, attack_ms)) = given.iter().find(|(id, _)| *id == Id::Attack) {
            preset.settings.set(id, attack_ms);
        }
        Ok(preset)
    }

    /// Writes every setting, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut text = format!("version = {VERSION}\nname = {}\n", Value::from(self.name.as_str()));
        if !self.description.is_empty() {
            writeln!(text, "description = {}", Value::from(self.description.as_str()))?;
        }
        text.push_str("\n[settings]\n");
        for id in Self::ids() {
            let (parameter, value) = (id.parameter(), self.settings.get(id));
            let value = match parameter.kind {
                Kind::Choice(choices) => Value::from(choices[value as usize].id).to_string(),
                Kind::Switch => (value != 0.0).to_string(),
                Kind::Number { unit: Unit::Hz(off), .. } if value == off => "\"off\"".to_owned(),
                Kind::Number { .. } | Kind::Integer(..) => value.to_string(),
            };
            writeln!(text, "{} = {value}", parameter.id)?;
        }
        writeln!(text, "{CURVE} = \"{}\"", self.settings.curve)?;
        Output::write_whole(path, text.as_bytes())
    }
}

/// A curve is text, or a list of points that are each text or a list of numbers.
fn curve_text(value: &Value) -> String {
    fn joined(value: &Value, separator: &str) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(items) => {
                items.iter().map(|item| joined(item, " ")).collect::<Vec<_>>().join(separator)
            }
            other => other.to_string(),
        }
    }
    joined(value, "\n")
}

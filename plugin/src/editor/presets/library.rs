//! The presets on offer: the factory's, and the files in the user's folder.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use trundle_dsp::{Effect, Listen, Settings};
use trundle_save::{Preset, printable};

use crate::view::Origin;

/// Leaves room in a file name of 255 bytes for a number and the extension.
const LONGEST_STEM_BYTES: usize = 200;

pub struct Entry {
    /// The preset's name, or its file's if it is broken.
    pub name: String,
    /// `None` for a factory preset.
    pub path: Option<PathBuf>,
    /// The preset, or what is wrong with its file.
    pub preset: Result<Preset, String>,
}

impl Entry {
    pub fn origin(&self) -> Origin {
        Origin { preset: self.name.clone(), is_own: Some(self.path.is_some()) }
    }

    /// What it is listed under. Whatever does not leave as sound is set apart, last.
    pub fn group(&self) -> (usize, &'static str) {
        match &self.preset {
            Err(_) => (usize::MAX, "Unreadable"),
            Ok(_) if self.is_dc() => (Effect::ALL.len() + 1, "DC: not for speakers"),
            Ok(preset) if preset.settings.midi && preset.settings.range_db == 0.0 => {
                (Effect::ALL.len(), "MIDI only")
            }
            Ok(preset) => (preset.settings.effect() as usize, preset.settings.mode_name()),
        }
    }

    /// Whether it puts out the envelope.
    pub fn is_dc(&self) -> bool {
        self.preset.as_ref().is_ok_and(|preset| preset.settings.listen == Listen::Envelope)
    }
}

pub struct Library {
    pub folder: Option<PathBuf>,
    /// The defaults, the factory's, then the user's by name; each in their groups.
    pub entries: Vec<Entry>,
}

impl Library {
    /// `TRUNDLE_PRESETS`, or else a folder among the user's settings.
    pub fn user_folder() -> Option<PathBuf> {
        std::env::var_os("TRUNDLE_PRESETS")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::config_dir()?.join("Trundle").join("presets")))
    }

    pub fn new(folder: Option<PathBuf>) -> Self {
        let mut library = Self { folder, entries: Vec::new() };
        library.rescan();
        library
    }

    pub fn rescan(&mut self) {
        let defaults = Preset {
            name: "Default".to_owned(),
            description: "Every control at its default.".to_owned(),
            settings: Settings::default(),
        };
        let factory = std::iter::once(defaults).chain(Preset::factory());
        self.entries = factory
            .map(|preset| Entry { name: preset.name.clone(), path: None, preset: Ok(preset) })
            .collect();
        let is_auto =
            |entry: &Entry| entry.preset.as_ref().is_ok_and(|preset| preset.settings.auto);
        self.entries[1..].sort_by_key(|entry| (entry.group(), !is_auto(entry)));

        let paths =
            self.folder.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let is_preset = |path: &PathBuf| {
            let is_hidden =
                path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden
                && path.is_file()
                && path
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case(Preset::EXTENSION))
        };
        let read = |path: PathBuf| {
            let file = printable(path.file_name().unwrap_or_default());
            let preset =
                Preset::load(&path).map_err(|error| format!("{file}: {}", error.root_cause()));
            Entry {
                name: preset.as_ref().map_or(file, |preset| preset.name.clone()),
                path: Some(path),
                preset,
            }
        };
        let mut own: Vec<Entry> = paths.filter(is_preset).map(read).collect();
        own.sort_by_key(|entry| (entry.group(), entry.name.to_lowercase()));
        self.entries.extend(own);
    }

    /// The place of an entry. If it is not known whose it is, the user's wins over the factory's.
    pub fn find(&self, origin: &Origin) -> Option<usize> {
        let is_it = |entry: &Entry| {
            entry.name == origin.preset
                && origin.is_own.is_none_or(|is_own| is_own == entry.path.is_some())
        };
        if origin.preset.is_empty() { Some(0) } else { self.entries.iter().rposition(is_it) }
    }

    /// The user's preset of this name.
    pub fn own(&self, name: &str) -> Option<(&PathBuf, &Preset)> {
        let entry = self.entries.iter().rfind(|entry| entry.name == name)?;
        entry.path.as_ref().zip(entry.preset.as_ref().ok())
    }

    pub fn delete(&mut self, name: &str) -> Result<()> {
        let (path, _) = self.own(name).context("it is no longer there")?;
        fs::remove_file(path).with_context(|| printable(path))?;
        self.rescan();
        Ok(())
    }

    /// Keeps what was saved, whatever the controls now say.
    pub fn rename(&mut self, name: &str, new_name: &str) -> Result<()> {
        ensure!(self.own(new_name).is_none(), "you have a preset of that name already");
        let preset = self.own(name).context("it is no longer there")?.1.clone();
        self.write(Preset { name: new_name.to_owned(), ..preset })?;
        self.delete(name)
    }

    /// Replaces the user's preset of this name, if there is one.
    pub fn save(&mut self, name: &str, settings: Settings) -> Result<()> {
        let description =
            self.own(name).map_or_else(String::new, |(_, old)| old.description.clone());
        self.write(Preset { name: name.to_owned(), description, settings })
    }

    /// Saves under any name. The name lives inside the file, whose own name is only like it.
    fn write(&mut self, preset: Preset) -> Result<()> {
        let name = &preset.name;
        ensure!(!name.is_empty(), "give the preset a name");
        let folder =
            self.folder.as_ref().context("there is no folder for presets; set TRUNDLE_PRESETS")?;
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", printable(folder)))?;
        let mut free_paths = (1..)
            .map(|copy| folder.join(file_name(name, copy)))
            .filter(|path| path.symlink_metadata().is_err());
        let path = self.own(name).map(|(path, _)| path.clone()).or_else(|| free_paths.next());
        preset.save(&path.context("there is no free file name")?)?;
        self.rescan();
        Ok(())
    }
}

/// A name that is one plain file on every system.
fn file_name(name: &str, copy: u32) -> String {
    let mut stem = name.replace(|c: char| !c.is_alphanumeric() && !" -+()&',".contains(c), "_");
    stem.truncate(stem.floor_char_boundary(LONGEST_STEM_BYTES));
    let upper = stem.to_uppercase();
    let is_windows_device = ["CON", "PRN", "AUX", "NUL", "COM", "LPT"]
        .contains(&upper.trim_end_matches(|c: char| c.is_ascii_digit()));
    let number = if copy > 1 || is_windows_device { format!(" {copy}") } else { String::new() };
    format!("{stem}{number}.{}", Preset::EXTENSION)
}

//! The presets on offer: the factory's, and the files in the user's folder.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use trundle_dsp::Settings;
use trundle_files::{Preset, printable};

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

pub struct Library {
    pub folder: Option<PathBuf>,
    /// The defaults, the factory's, then the user's by name.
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
        own.sort_by_key(|entry| entry.name.to_lowercase());
        self.entries.extend(own);
    }

    /// The place of the entry with this name. The user's own wins over the factory's.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.entries.iter().rposition(|entry| entry.name == name)
    }

    /// The user's preset that saving under `name` would replace.
    pub fn replaced_by(&self, name: &str) -> Option<(&PathBuf, &Preset)> {
        let entry = &self.entries[self.find(name)?];
        entry.path.as_ref().zip(entry.preset.as_ref().ok())
    }

    /// Saves under any name. The name lives inside the file, whose own name is only like it.
    pub fn save(&mut self, name: &str, settings: Settings) -> Result<()> {
        ensure!(!name.is_empty(), "give the preset a name");
        let folder =
            self.folder.as_ref().context("there is no folder for presets; set TRUNDLE_PRESETS")?;
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", printable(folder)))?;
        let (path, description) = match self.replaced_by(name) {
            Some((path, old)) => (path.clone(), old.description.clone()),
            None => {
                let mut paths = (1..).map(|copy| folder.join(file_name(name, copy)));
                (
                    paths
                        .find(|path| path.symlink_metadata().is_err())
                        .context("there is no free file name")?,
                    String::new(),
                )
            }
        };
        Preset { name: name.to_owned(), description, settings }.save(&path)?;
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

//! `presets`, and finding one by its name.

use std::path::Path;

use anyhow::{Context, Result};
use trundle_files::{Preset, is_standard_stream, printable};

/// A file if there is one, or else the factory preset of that name, however it is punctuated.
pub fn find(name: &Path) -> Result<Preset> {
    if name.exists() || is_standard_stream(name) {
        return Preset::load(name);
    }
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let factory = Preset::factory()
        .into_iter()
        .find(|preset| letters(&preset.name) == letters(&name.to_string_lossy()));
    factory.with_context(|| {
        format!(
            "{}: there is no such file, and `trundle presets` has no such name",
            printable(name)
        )
    })
}

pub fn list() -> Result<()> {
    let line = |preset: &Preset| {
        format!(
            "{:<21} {:<8} {}\n",
            preset.name,
            preset.settings.mode_name().to_lowercase(),
            preset.description
        )
    };
    let mut presets = Preset::factory();
    presets.sort_by_key(|preset| (preset.settings.effect() as usize, !preset.settings.auto));
    crate::print(presets.iter().map(line).collect::<String>())
}

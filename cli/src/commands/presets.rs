//! `presets`.

use anyhow::Result;
use trundle_files::Preset;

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

//! Copies the bundles to where hosts look for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::WalkDir;

use crate::build::{BUNDLES, target};

/// The user's own CLAP and VST3 folders, as the two specifications give them.
fn folders() -> Option<[PathBuf; 2]> {
    let base = if cfg!(windows) {
        dirs::data_local_dir()?.join("Programs").join("Common")
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins")
    } else {
        let home = dirs::home_dir()?;
        return Some([".clap", ".vst3"].map(|folder| home.join(folder)));
    };
    Some(["CLAP", "VST3"].map(|folder| base.join(folder)))
}

pub fn install() -> Result<()> {
    for (bundle, folder) in BUNDLES.iter().zip(folders().context("cannot find your home folder")?) {
        let installed = folder.join(bundle);
        copy(&target()?.join("bundled").join(bundle), &installed)
            .with_context(|| format!("cannot write {}", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    println!("Rescan plugins in your DAW to see Trundle.");
    Ok(())
}

/// Copies a file or a folder. Each file is replaced by a rename, because writing into a library
/// would crash a host that has it loaded.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from) {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            let destination: PathBuf = to.iter().chain(entry.path().strip_prefix(from)?).collect();
            fs::create_dir_all(destination.parent().unwrap_or(to))?;
            let staged = destination.with_added_extension("part");
            fs::copy(entry.path(), &staged)?;
            fs::rename(staged, destination)?;
        }
    }
    Ok(())
}

//! Copies the bundles to where hosts look for them.

use std::env::consts::OS;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::WalkDir;

use crate::bundle::BUNDLES;
use crate::platform::Platform;

/// The CLAP and VST3 folders that the two specifications give, the better pair first.
fn places(os: &str, home: &Path, variable: impl Fn(&str) -> Option<PathBuf>) -> Vec<[PathBuf; 2]> {
    let under = |base: PathBuf| ["CLAP", "VST3"].map(|folder| base.join(folder));
    match os {
        // Every host scans the first pair, but only an administrator may write there.
        "windows" => {
            let own = variable("LOCALAPPDATA").map(|data| data.join("Programs").join("Common"));
            [variable("CommonProgramFiles"), own].into_iter().flatten().map(under).collect()
        }
        "macos" => vec![under(home.join("Library/Audio/Plug-Ins"))],
        _ => vec![[".clap", ".vst3"].map(|folder| home.join(folder))],
    }
}

pub fn install(platform: &Platform) -> Result<()> {
    let home = dirs::home_dir().context("cannot find your home folder")?;
    let places = places(OS, &home, |name| std::env::var_os(name).map(PathBuf::from));
    println!("{}", install_in(&platform.bundled(), &places)?);
    Ok(())
}

/// Uses the first of `places` that can be written, and returns what to tell the user. It never leaves
/// two versions, of which a host might load either.
fn install_in(bundled: &Path, places: &[[PathBuf; 2]]) -> Result<String> {
    let (folders, others) = places.split_first().context("cannot find a plugin folder")?;
    let copy_one = |(bundle, folder): (&&str, &PathBuf)| {
        let installed = folder.join(bundle);
        copy(&bundled.join(bundle), &installed)
            .with_context(|| format!("cannot write {}", installed.display()))
            .map(|()| format!("Installed {}\n", installed.display()))
    };
    match BUNDLES.iter().zip(folders).map(copy_one).collect::<Result<String>>() {
        Ok(lines) => {
            for old in others.iter().flat_map(installed_in) {
                let removal = if old.is_dir() { fs::remove_dir_all(&old) } else { fs::remove_file(&old) };
                removal.with_context(|| format!("cannot remove the older {}", old.display()))?;
            }
            Ok(lines + "Rescan plugins in your DAW to see Trundle.")
        }
        Err(error) if others.is_empty() => Err(error),
        Err(error) if !installed_in(folders).is_empty() => Err(error.context(
            "cannot update the installed Trundle; close every host, and run this as an administrator",
        )),
        Err(error) => Ok(format!(
            "{}\nSome hosts, Ardour among them, do not scan these folders until you add them. To use \
             the ones that every host scans, run this as an administrator ({error:#}).",
            install_in(bundled, others)?
        )),
    }
}

fn installed_in(folders: &[PathBuf; 2]) -> Vec<PathBuf> {
    let paths = BUNDLES.iter().zip(folders).map(|(bundle, folder)| folder.join(bundle));
    paths.filter(|path| path.exists()).collect()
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
            fs::rename(&staged, destination).inspect_err(|_| _ = fs::remove_file(&staged))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_the_folders_that_every_host_scans_or_else_a_warning() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        BUNDLES.iter().for_each(|bundle| fs::write(path(bundle), "").unwrap());
        let places = places("windows", root.path(), |name| Some(path(name)));

        assert!(!install_in(root.path(), &places).unwrap().contains("administrator"));
        assert!(path("CommonProgramFiles/VST3/Trundle.vst3").exists());
        assert!(!path("LOCALAPPDATA").exists());

        fs::remove_dir_all(path("CommonProgramFiles")).unwrap();
        fs::write(path("CommonProgramFiles"), "not a folder").unwrap();
        assert!(install_in(root.path(), &places).unwrap().contains("administrator"));
        assert!(path("LOCALAPPDATA/Programs/Common/VST3/Trundle.vst3").exists());

        fs::remove_file(path("CommonProgramFiles")).unwrap();
        install_in(root.path(), &places).unwrap();
        assert!(installed_in(&places[1]).is_empty(), "the older copy is still there");
    }

    #[test]
    fn a_failed_update_makes_no_second_copy() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        BUNDLES.iter().for_each(|bundle| fs::write(path(bundle), "").unwrap());
        let places = places("windows", root.path(), |name| Some(path(name)));
        // No file can take a folder's place, just as none can take a loaded library's.
        fs::create_dir_all(path("CommonProgramFiles/VST3/Trundle.vst3/held")).unwrap();

        let error = install_in(root.path(), &places).unwrap_err();
        assert!(error.to_string().contains("close every host"), "{error:#}");
        assert!(!path("LOCALAPPDATA").exists());
        assert!(!path("CommonProgramFiles/VST3/Trundle.vst3.part").exists());
    }
}

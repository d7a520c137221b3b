//! Lays the plugin's library out as a CLAP and as a VST3 bundle.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub const BUNDLES: [&str; 2] = ["Trundle.clap", "Trundle.vst3"];

/// Where the library goes for `bundle`, by the CLAP header's and the VST3 SDK's rules.
fn place(bundle: &Path, os: &str, processor: &str) -> PathBuf {
    let is_clap = bundle.extension().is_some_and(|format| format == "clap");
    match (os, processor) {
        ("macos", _) => bundle.join("Contents/MacOS/Trundle"),
        _ if is_clap => bundle.to_owned(),
        ("windows", "aarch64") => bundle.join("Contents/arm64-win/Trundle.vst3"),
        ("windows", _) => bundle.join(format!("Contents/{processor}-win/Trundle.vst3")),
        (_, "x86") => bundle.join("Contents/i386-linux/Trundle.so"),
        _ => bundle.join(format!("Contents/{processor}-linux/Trundle.so")),
    }
}

/// Makes `bundle` from `library`, for a system and a processor as Rust names them.
pub fn make(bundle: &Path, library: &Path, (os, processor): (&str, &str)) -> Result<()> {
    let place = place(bundle, os, processor);
    fs::create_dir_all(place.parent().context("a bundle has no folder")?)?;
    // A host may have the old one loaded, and would crash if that were written over.
    let _ = fs::remove_file(&place);
    fs::copy(library, &place).with_context(|| format!("cannot write {}", place.display()))?;
    if os == "macos" {
        fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
        fs::write(bundle.join("Contents/Info.plist"), property_list(bundle))?;
    }
    Ok(())
}

/// macOS finds a bundle by its identifier, so each format has its own.
fn property_list(bundle: &Path) -> String {
    let identifier =
        format!("org.trundle.trundle.{}", bundle.extension().unwrap_or_default().display());
    let entries = [
        ("Executable", "Trundle"),
        ("Identifier", &identifier),
        ("Name", "Trundle"),
        ("DisplayName", "Trundle"),
        ("PackageType", "BNDL"),
        ("Signature", "????"),
        ("ShortVersionString", env!("CARGO_PKG_VERSION")),
        ("Version", env!("CARGO_PKG_VERSION")),
    ];
    let entries =
        entries.map(|(key, value)| format!("<key>CFBundle{key}</key><string>{value}</string>\n"));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{}\
         <key>NSHighResolutionCapable</key><true/>\n</dict></plist>\n",
        entries.concat()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_gets_its_own_layout_and_a_mac_the_projects_version_and_identifier() {
        let root = tempfile::tempdir().unwrap();
        let library = root.path().join("library");
        fs::write(&library, "code").unwrap();
        for (system, places) in [
            (
                ("linux", "x86_64"),
                ["Trundle.clap", "Trundle.vst3/Contents/x86_64-linux/Trundle.so"],
            ),
            (
                ("windows", "aarch64"),
                ["Trundle.clap", "Trundle.vst3/Contents/arm64-win/Trundle.vst3"],
            ),
            (
                ("macos", "universal"),
                ["Trundle.clap/Contents/MacOS/Trundle", "Trundle.vst3/Contents/MacOS/Trundle"],
            ),
        ] {
            let folder = root.path().join(system.0);
            for (bundle, place) in BUNDLES.iter().zip(places) {
                make(&folder.join(bundle), &library, system).unwrap();
                assert_eq!(fs::read(folder.join(place)).unwrap(), b"code");
            }
        }
        let list =
            fs::read_to_string(root.path().join("macos/Trundle.vst3/Contents/Info.plist")).unwrap();
        assert_eq!(list.matches(concat!(">", env!("CARGO_PKG_VERSION"), "<")).count(), 2);
        assert!(list.contains(">org.trundle.trundle.vst3<"));
    }
}

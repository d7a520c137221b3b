//! Corrects what nice-plug's bundler writes.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

/// The bundler's version and identifier are fixed, and its folder for Windows on ARM is not the SDK's.
pub fn correct(bundle: &Path) -> Result<()> {
    let contents = bundle.join("Contents");
    let (misnamed, arm) = (contents.join("arm_64-win"), contents.join("arm64-win"));
    if misnamed.exists() {
        if arm.exists() {
            fs::remove_dir_all(&arm)?;
        }
        fs::rename(misnamed, arm)?;
    }
    let path = contents.join("Info.plist");
    if path.exists() {
        // macOS finds a bundle by its identifier, so each format has its own.
        let format = bundle.extension().unwrap_or_default().display();
        let mut list = fs::read_to_string(&path)?;
        for (old, new) in [
            (">1.0.0<", format!(">{}<", env!("CARGO_PKG_VERSION"))),
            (">com.nice-plug.trundle-plugin<", format!(">org.trundle.trundle.{format}<")),
        ] {
            ensure!(list.contains(old), "{} has no {old} to correct", path.display());
            list = list.replace(old, &new);
        }
        fs::write(path, list)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{Architecture, BundleType, CompilationTarget};

    use super::*;

    #[test]
    fn a_bundle_gets_the_projects_version_and_identifier_and_the_sdks_folder() {
        let root = tempfile::tempdir().unwrap();
        let bundle = root.path().join("Trundle.vst3");
        fs::create_dir_all(bundle.join("Contents/arm_64-win")).unwrap();
        let mac = CompilationTarget::MacOS(Architecture::AArch64);
        nice_plug_xtask::maybe_create_macos_bundle_metadata(
            "trundle-plugin",
            "Trundle",
            &bundle,
            mac,
            BundleType::Plugin,
        )
        .unwrap();

        correct(&bundle).unwrap();
        let list = fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
        assert_eq!(list.matches(concat!(">", env!("CARGO_PKG_VERSION"), "<")).count(), 2);
        assert!(list.contains(">org.trundle.trundle.vst3<") && !list.contains("nice-plug"));
        assert!(bundle.join("Contents/arm64-win").exists());
        assert!(!bundle.join("Contents/arm_64-win").exists());
    }
}

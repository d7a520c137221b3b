//! Where the built product is.

use std::path::PathBuf;

/// The folder of the profile that this program was built with.
pub fn profile() -> PathBuf {
    let program = std::env::current_exe().unwrap();
    let profile =
        program.ancestors().find(|folder| folder.ends_with("release") || folder.ends_with("debug"));
    profile.expect("this program runs from Cargo's target directory").to_owned()
}

/// Cargo's target directory. A build for another system lies one folder deeper in it.
pub fn target() -> PathBuf {
    let holds_bundles = |folder: &&std::path::Path| folder.join("bundled").is_dir();
    profile()
        .ancestors()
        .find(holds_bundles)
        .expect("`cargo xtask test` has built the bundles")
        .to_owned()
}

#[track_caller]
pub fn existing(path: PathBuf) -> PathBuf {
    assert!(path.exists(), "{} is missing; `cargo xtask test` builds it", path.display());
    path
}

/// The bundle with this extension. `TRUNDLE_BUNDLES` names another folder of them, such as a release's.
pub fn bundle(extension: &str) -> PathBuf {
    let folder =
        std::env::var_os("TRUNDLE_BUNDLES").map_or_else(|| target().join("bundled"), PathBuf::from);
    existing(folder.join("Trundle").with_extension(extension))
}

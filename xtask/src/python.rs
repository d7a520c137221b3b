//! Builds the Python package, and tests and times it in `target/venv`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::build::{read, run, target};
use crate::platform::Platform;
use crate::system::{ensure_python, python};

/// Builds the one wheel into `folder`, and returns it.
fn wheel(folder: &Path) -> Result<PathBuf> {
    ensure_python()?;
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    run(python("-m maturin build --release --locked --manifest-path python/Cargo.toml --out")?
        .arg(folder))?;
    Ok(fs::read_dir(folder)?.next().context("maturin made no wheel")??.path())
}

fn install() -> Result<()> {
    let wheel = wheel(&target()?.join("wheel"))?;
    run(python("-m pip install --quiet --no-deps --force-reinstall")?.arg(wheel))
}

/// The tests compare it with `native`'s command line, which must be built.
pub fn test(native: &Platform) -> Result<()> {
    install()?;
    run(python("-B -m pytest --quiet python")?.env("TRUNDLE", native.program("trundle")))
}

/// Makes it ready for the benchmark, with the peer that only that needs.
pub fn prepare_bench() -> Result<()> {
    install()?;
    run(python("-m pip install --quiet")?.arg("librosa>=0.11,<2"))
}

/// Puts a wheel with all its licences in `dist`, and tries it in a new environment.
pub fn package(dist: &Path, notices: &str) -> Result<()> {
    const LICENCES: &str = "python/package/trundle/LICENSES.txt";
    fs::write(LICENCES, fs::read_to_string("LICENSE")? + "\n" + notices)?;
    let built = wheel(&target()?.join("wheel"));
    fs::remove_file(LICENCES)?;
    let built = built?;
    let wheel = dist.join(built.file_name().unwrap_or_default());
    fs::copy(built, &wheel)?;

    let fresh = dist.join("environment");
    run(python("-m venv")?.arg(&fresh))?;
    let inside =
        || Command::new(fresh.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }));
    run(inside().args(["-m", "pip", "install", "--quiet"]).arg(&wheel))?;
    let script = "import trundle; trundle.envelope([0, 1, 0, -1]); print(trundle.__version__)";
    print!("Installed and ran the Python package {}", read(inside().args(["-I", "-c", script]))?);
    fs::remove_dir_all(fresh)?;
    println!("Wrote {}", wheel.display());
    Ok(())
}

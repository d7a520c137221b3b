//! Builds the Python package, and tests and times it in `target/venv`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::build::{read, run, target};
use crate::platform::Platform;
use crate::system::{ensure_python, python};

/// Runs maturin's build with further `flags`, and returns what it has made.
fn build(flags: &str) -> Result<Vec<PathBuf>> {
    ensure_python()?;
    let folder = target()?.join("wheel");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let arguments =
        format!("-m maturin build --release --manifest-path python/Cargo.toml{flags} --out");
    run(python(&arguments)?.arg(&folder))?;
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn install() -> Result<()> {
    run(python("-m pip install --quiet --no-deps --force-reinstall")?.args(build(" --locked")?))
}

/// Installs it, and gives the command that tests it against `native`'s command line.
pub fn tests(native: &Platform) -> Result<Command> {
    install()?;
    let mut pytest = python("-B -m pytest --quiet -rpfE python")?;
    pytest.env("TRUNDLE", native.program("trundle"));
    Ok(pytest)
}

/// Installs what only some parts of the benchmark need, if its `arguments` name those or none.
pub fn prepare_bench(arguments: &[String]) -> Result<()> {
    ensure_python()?;
    let runs = |part: &str| {
        arguments.first().is_none_or(|first| first.starts_with('-'))
            || arguments.iter().any(|given| given == part)
    };
    if runs("python") {
        install()?;
    }
    const LIBROSA: &str = "librosa>=0.11,<2";
    for (part, package) in [("python", LIBROSA), ("hits", LIBROSA), ("speech", "pystoi>=0.4,<1")] {
        if runs(part) {
            run(python("-m pip install --quiet")?.arg(package))?;
        }
    }
    Ok(())
}

/// Puts a source package in `dist`, and a wheel that is built from nothing else, with all their licences.
/// Tries the wheel in a new environment.
pub fn package(platform: &Platform, dist: &Path, notices: &str) -> Result<()> {
    const LICENCES: &str = "python/package/trundle/LICENSES.txt";
    fs::write(LICENCES, fs::read_to_string("LICENSE")? + "\n" + notices)?;
    let built = build(&format!(" --sdist{}", platform.wheel_flags()));
    fs::remove_file(LICENCES)?;
    let built = built?;
    for file in &built {
        let copy = dist.join(file.file_name().unwrap_or_default());
        fs::copy(file, &copy)?;
        println!("Wrote {}", copy.display());
    }
    let is_wheel = |file: &&PathBuf| file.extension().is_some_and(|extension| extension == "whl");
    let wheel = built.iter().find(is_wheel).context("maturin made no wheel")?;

    let fresh = dist.join("environment");
    run(python("-m venv")?.arg(&fresh))?;
    let inside =
        || Command::new(fresh.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }));
    run(inside().args(["-m", "pip", "install", "--quiet"]).arg(wheel))?;
    let script = "import trundle; trundle.envelope([0, 1, 0, -1]); print(trundle.__version__)";
    print!("Installed and ran the Python package {}", read(inside().args(["-I", "-c", script]))?);
    Ok(fs::remove_dir_all(fresh)?)
}

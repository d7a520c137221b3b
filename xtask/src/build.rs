//! Runs Cargo, and knows where it puts things.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// What each task builds. With `trundle-features` among them, they share their dependencies.
pub const BUNDLE: &str = "--package trundle-bundle --package trundle-features";
pub const DEMO: &str = "--package trundle-bundle --package trundle-demo --package trundle-features";
pub const COMMAND_LINE: &str = "--package trundle --package trundle-features";
pub const STANDALONE: &str = "--package trundle-plugin --package trundle --package trundle-features \
    --features trundle-plugin/standalone";
pub const TOOLS: &str = "--package trundle-tools --package trundle --package trundle-features";
pub const LIBRARY: &str = "--package trundle-dsp --package trundle-features";
/// All that has tests but the library, and the programs that those run.
pub const TESTED: &str = "--package trundle --package trundle-plugin --package trundle-save \
    --package trundle-tests --package xtask --package trundle-features --features trundle-plugin/standalone";

/// Says what a task is about to do.
pub fn announce(step: &str) {
    eprintln!("\n==> {step}");
}

/// Cargo, with `arguments` split at spaces.
pub fn cargo(arguments: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()), arguments)
}

/// The same for any `program` that may run Cargo.
pub fn command(program: impl AsRef<OsStr>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' '));
    // `cargo run` describes xtask in these. Build scripts that watch them would run again.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

/// Runs `command` and returns its standard output.
pub fn read(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed ({})", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

pub fn target() -> Result<PathBuf> {
    let metadata: serde_json::Value =
        serde_json::from_str(&read(&mut cargo("metadata --format-version 1 --no-deps"))?)?;
    Ok(metadata["target_directory"].as_str().context("Cargo names no target directory")?.into())
}

// Other systems have other dependencies, and may compile a few of them twice.
#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Each package of a build, with its version and its features.
    fn packages(build: &str, edges: &str) -> BTreeSet<(String, String)> {
        let mut tree =
            cargo(&format!("tree --locked --prefix none --no-dedupe --edges {edges} {build}"));
        let tree = read(tree.args(["--format", "{p}|{f}"])).unwrap();
        let pairs = tree.lines().filter_map(|line| line.split_once('|'));
        pairs.map(|(package, features)| (package.to_owned(), features.to_owned())).collect()
    }

    #[test]
    fn no_task_asks_for_other_features_of_a_dependency_than_the_tests_do() {
        const EDGES: &str = "normal,build";
        let tested = packages(TESTED, &format!("{EDGES},dev"));
        // The standalone's back ends need headers that the bundles must do without.
        let may_differ = ["nice-plug ", "trundle-plugin ", "trundle-files "];
        for build in
            [BUNDLE, DEMO, COMMAND_LINE, STANDALONE, TOOLS, LIBRARY, "--package trundle-python"]
        {
            for (package, features) in packages(build, EDGES).difference(&tested) {
                let other = tested.iter().find(|other| other.0 == *package);
                assert!(
                    other.is_none() || may_differ.iter().any(|name| package.starts_with(name)),
                    "{build} has {features}, not {other:?}; add what is missing to tools/features"
                );
            }
        }
    }

    #[test]
    fn the_demo_builds_no_decoder_and_no_command_line() {
        let packages = packages(DEMO, "normal");
        let has = |name: &str| packages.iter().any(|package| package.0.starts_with(name));
        assert!(has("egui ") && !has("symphonia") && !has("clap_builder") && !has("jack"));
    }
}

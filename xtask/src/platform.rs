//! A system to build for, and where its builds go.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::build::{cargo, run, target};
use crate::system::{self, MINGW};

pub const BUNDLES: [&str; 2] = ["Trundle.clap", "Trundle.vst3"];
pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
/// Not one of Rust's targets: it stands for both of `MACS`, joined.
const UNIVERSAL: &str = "universal-apple-darwin";
const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub struct Platform {
    /// `None` for the system that this runs on.
    triple: Option<&'static str>,
    /// Cargo's target directory. Each platform has its own, since the bundles have the same names.
    pub folder: PathBuf,
}

impl Platform {
    pub fn new(triple: Option<&'static str>) -> Result<Self> {
        if triple == Some(WINDOWS) {
            system::ensure(&[MINGW])?;
        }
        let mut folder = target()?;
        folder.extend(triple.into_iter().flat_map(|triple| ["cross", triple]));
        Ok(Self { triple, folder })
    }

    pub fn from_arguments(arguments: &[String]) -> Result<Self> {
        let words: Vec<&str> = arguments.iter().flat_map(|word| word.splitn(2, '=')).collect();
        match words[..] {
            [] => Self::new(None),
            ["--target", WINDOWS] => Self::new(Some(WINDOWS)),
            ["--target", UNIVERSAL] if OS == "macos" => Self::new(Some(UNIVERSAL)),
            _ => bail!("expected --target {WINDOWS}, or on a Mac --target {UNIVERSAL}"),
        }
    }

    /// The system and the processor, as an archive's name gives them.
    pub fn names(&self) -> (&'static str, &'static str) {
        match self.triple {
            None => (OS, ARCH),
            Some(UNIVERSAL) => ("macos", "universal"),
            Some(_) => ("windows", "x86_64"),
        }
    }

    pub fn target_flags(&self) -> Vec<String> {
        let triples = if self.triple == Some(UNIVERSAL) { &MACS } else { self.triple.as_slice() };
        triples.iter().map(|triple| format!("--target={triple}")).collect()
    }

    /// Cargo's `command`, for a release on this platform.
    pub fn cargo(&self, command: &str) -> Command {
        let mut cargo = cargo(&format!("{command} --release --locked"));
        cargo.args(self.target_flags()).arg("--target-dir").arg(&self.folder);
        cargo
    }

    /// Where the release build of a program is.
    pub fn program(&self, name: &str) -> PathBuf {
        self.release(self.triple.unwrap_or_default())
            .join(name)
            .with_extension(if self.names().0 == "windows" { "exe" } else { "" })
    }

    fn release(&self, triple: &str) -> PathBuf {
        self.folder.join(triple).join("release")
    }

    pub fn bundled(&self) -> PathBuf {
        self.folder.join("bundled")
    }

    pub fn bundle(&self) -> Result<()> {
        run(&mut self.cargo("build --package trundle-plugin --lib")).with_context(|| match self
            .triple
        {
            Some(UNIVERSAL) => format!("this needs `rustup target add {}`", MACS.join(" ")),
            Some(triple) => format!("this needs MinGW and `rustup target add {triple}`"),
            None => "cannot build the plugin".to_owned(),
        })?;
        let flags = [vec!["--release".to_owned()], self.target_flags()].concat();
        nice_plug_xtask::bundle(
            &self.folder,
            "trundle-plugin",
            &flags,
            self.triple == Some(UNIVERSAL),
        )?;
        for bundle in BUNDLES.map(|bundle| self.bundled().join(bundle)) {
            crate::bundle::correct(&bundle)?;
            // The correction undoes the bundler's signature.
            if self.names().0 == "macos" {
                sign(&bundle)?;
            }
        }
        Ok(())
    }

    pub fn standalone(&self) -> Result<()> {
        run(&mut self.cargo("build --package trundle-plugin --features standalone --bins"))?;
        self.join("trundle-standalone")
    }

    pub fn command_line(&self) -> Result<()> {
        run(&mut self.cargo("build --package trundle"))?;
        self.join("trundle")
    }

    /// Makes a universal program of its two builds, with an ad-hoc signature.
    fn join(&self, name: &str) -> Result<()> {
        if self.triple != Some(UNIVERSAL) {
            return Ok(());
        }
        std::fs::create_dir_all(self.release(UNIVERSAL))?;
        let halves = MACS.map(|triple| self.release(triple).join(name));
        run(Command::new("lipo")
            .args(["-create", "-output"])
            .arg(self.program(name))
            .args(halves))?;
        sign(&self.program(name))
    }
}

/// Apple's processors load nothing unsigned, but take an ad-hoc signature.
fn sign(path: &Path) -> Result<()> {
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))
}

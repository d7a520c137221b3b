//! A system to build for, and where its builds go.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::build::{BUNDLE, COMMAND_LINE, STANDALONE, announce, cargo, run, target};
use crate::bundle::{self, BUNDLES};
use crate::system::{self, MINGW};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
/// Not one of Rust's targets: it stands for both of `MACS`, joined.
const UNIVERSAL: &str = "universal-apple-darwin";
const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
const LINUX: &str = if cfg!(target_arch = "aarch64") {
    "aarch64-unknown-linux-gnu"
} else {
    "x86_64-unknown-linux-gnu"
};
/// The oldest glibc that a package runs on: that of RHEL 8 and Debian 10.
pub const GLIBC: [u32; 2] = [2, 28];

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

    /// The same, for builds that are handed out. On Linux those are linked by Zig, against an old glibc.
    pub fn for_others(self) -> Result<Self> {
        if self.names().0 != "linux" {
            return Ok(self);
        }
        system::ensure_zig()?;
        Self::new(Some(LINUX))
    }

    /// The system and the processor, as an archive's name gives them.
    pub fn names(&self) -> (&'static str, &'static str) {
        match self.triple {
            None | Some(LINUX) => (OS, ARCH),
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

    fn build(&self, packages: &str) -> Result<()> {
        if self.triple != Some(LINUX) {
            return run(&mut self.cargo(&format!("build {packages}")));
        }
        let [major, minor] = GLIBC;
        let arguments =
            format!("zigbuild {packages} --release --locked --target={LINUX}.{major}.{minor}");
        run(system::in_venv("cargo-zigbuild", &arguments)?.arg("--target-dir").arg(&self.folder))
    }

    /// What maturin needs to build for it.
    pub fn wheel_flags(&self) -> String {
        match self.triple {
            Some(LINUX) => format!(" --zig --compatibility manylinux_{}_{}", GLIBC[0], GLIBC[1]),
            Some(UNIVERSAL) => " --target universal2-apple-darwin".to_owned(),
            _ => String::new(),
        }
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
        announce("Building the plugin");
        self.build(BUNDLE).with_context(|| match self.triple {
            Some(UNIVERSAL) => format!("this needs `rustup target add {}`", MACS.join(" ")),
            Some(WINDOWS) => format!("this needs MinGW and `rustup target add {WINDOWS}`"),
            _ => "cannot build the plugin".to_owned(),
        })?;
        self.make_bundles()
    }

    /// From the library that has been built.
    pub fn make_bundles(&self) -> Result<()> {
        let library = self.join(match self.names().0 {
            "windows" => "trundle_bundle.dll",
            "macos" => "libtrundle_bundle.dylib",
            _ => "libtrundle_bundle.so",
        })?;
        for bundle in BUNDLES.map(|bundle| self.bundled().join(bundle)) {
            bundle::make(&bundle, &library, self.names())?;
            if self.names().0 == "macos" {
                sign(&bundle)?;
            }
            eprintln!("Made {}", bundle.display());
        }
        Ok(())
    }

    pub fn standalone(&self) -> Result<()> {
        announce("Building the standalone");
        self.build(&format!("{STANDALONE} --bin trundle-standalone"))?;
        self.join("trundle-standalone").map(drop)
    }

    pub fn command_line(&self) -> Result<()> {
        announce("Building the command line");
        self.build(COMMAND_LINE)?;
        self.join("trundle").map(drop)
    }

    /// Where a built file is. A universal one is first made of its two builds, with an ad-hoc signature.
    fn join(&self, name: &str) -> Result<PathBuf> {
        let whole = self.release(self.triple.unwrap_or_default()).join(name);
        if self.triple == Some(UNIVERSAL) {
            std::fs::create_dir_all(self.release(UNIVERSAL))?;
            let halves = MACS.map(|triple| self.release(triple).join(name));
            run(Command::new("lipo").args(["-create", "-output"]).arg(&whole).args(halves))?;
            sign(&whole)?;
        }
        Ok(whole)
    }
}

/// Apple's processors load nothing unsigned, but take an ad-hoc signature.
fn sign(path: &Path) -> Result<()> {
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))
}

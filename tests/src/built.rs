//! Runs the built programs on files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;
use trundle_dsp::{Id, Settings};
use trundle_files::{Audio, AudioReader, AudioWriter, Block, Encoding};
pub use trundle_rig::paths::{bundle, target};
use trundle_rig::paths::{existing, profile};
use trundle_rig::signal::RATE;

/// A path in the repository.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// The release build of a program. The standalone does not touch the user's own settings.
pub fn program(name: &str) -> Command {
    let path = profile()
        .with_file_name("release")
        .join(name)
        .with_extension(std::env::consts::EXE_EXTENSION);
    let mut command = Command::new(existing(path));
    command.env("TRUNDLE_STANDALONE", "");
    command
}

/// A script in `tests/hosts`.
pub fn python(script: &str) -> Command {
    let mut command = Command::new(existing(target().join(if cfg!(windows) {
        "venv/Scripts/python.exe"
    } else {
        "venv/bin/python"
    })));
    command.arg("-B").arg(source("tests/hosts").join(script));
    command
}

/// Runs `command`, which must succeed, and returns its standard output.
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// The resident memory of a process in bytes: `VmRSS` for now, or `VmHWM` for its most. Linux only.
pub fn memory(process: u32, measure: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with(measure))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? * 1024)
}

/// Writes float WAV.
pub fn write_wav(path: &Path, sample_rate: u32, channels: &Block) {
    AudioWriter::write_whole(
        path,
        Encoding::Float,
        &Audio { sample_rate, channels: channels.clone() },
    )
    .unwrap();
}

/// Reads any audio file.
pub fn read_audio(path: &Path) -> Audio {
    AudioReader::open(path).unwrap().read_all(Audio::MOST_SAMPLES).unwrap()
}

/// A temporary folder to run things in.
pub struct Scratch(TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self(TempDir::new().unwrap())
    }
}

impl Scratch {
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes float WAV at [`RATE`].
    pub fn write(&self, name: &str, channels: &Block) {
        write_wav(&self.path(name), RATE as u32, channels);
    }

    pub fn read(&self, name: &str) -> Block {
        read_audio(&self.path(name)).channels
    }

    /// The command line, in this folder.
    pub fn command(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = program("trundle");
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// Runs the command line, with `arguments` split at spaces, whatever its outcome.
    pub fn attempt(&self, arguments: &str) -> Output {
        self.command(arguments.split(' ')).output().unwrap()
    }

    /// The same, but it must succeed. Returns its standard output.
    pub fn trundle(&self, arguments: &str) -> String {
        succeed(&mut self.command(arguments.split(' ')))
    }

    /// What the command line makes of `main` and `key`, with `settings` given as flags.
    pub fn render(&self, main: &Block, key: &Block, settings: &Settings) -> Block {
        self.write("main.wav", main);
        self.write("key.wav", key);
        let mode = settings.mode_name().to_lowercase();
        let changed = Id::ALL
            .iter()
            .filter(|&&id| !id.is_midi() && settings.get(id) != settings.defaults().get(id));
        let flags = changed.map(|&id| {
            format!(
                "--{}={}",
                id.parameter().id.replace('_', "-"),
                id.parameter().format(settings.get(id))
            )
        });
        succeed(
            self.command([&mode, "main.wav", "--sidechain", "key.wav", "-o", "rendered.wav"])
                .args(flags),
        );
        self.read("rendered.wav")
    }
}

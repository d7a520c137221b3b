//! Installs the system and Python packages that a task needs, or names them.

use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};

use crate::build::{announce, command, run, target};

/// What something is for, and the Debian packages that give it.
pub type Need = (&'static str, &'static str);
pub const STANDALONE: Need =
    ("ALSA and JACK headers", "libasound2-dev libjack-jackd2-dev pkg-config");
pub const WINDOW: Need = (
    "X11 and OpenGL",
    "libgl1 libgl1-mesa-dri libglx-mesa0 libx11-xcb1 libxcursor1 libxkbcommon-x11-0",
);
pub const VIRTUAL_DISPLAY: Need = ("Xvfb, xdotool and setxkbmap", "xvfb xdotool x11-xkb-utils");
pub const HOSTS: Need = ("Ardour, a JACK server and ffmpeg", "ardour jackd2 ffmpeg");
pub const MINGW: Need = ("MinGW", "gcc-mingw-w64-x86-64-win32");
pub const WINE: Need = ("Wine", "wine wine64");
pub const PEERS: Need = ("LSP's LADSPA plugins and ffmpeg", "lsp-plugins-ladspa ffmpeg");

/// Installs what is missing where there is apt, and elsewhere on Linux says what is needed.
pub fn ensure(needs: &[Need]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let status = |package: &str| {
        Command::new("dpkg-query")
            .args(["--show", "--showformat=${db:Status-Status}", package])
            .output()
    };
    let packages = needs.iter().flat_map(|need| need.1.split(' '));
    if status("dpkg").is_err() {
        let needs: Vec<String> = needs
            .iter()
            .map(|(purpose, packages)| format!("{purpose} (on Debian: {packages})"))
            .collect();
        eprintln!("note: this task needs {}", needs.join("; "));
        return Ok(());
    }
    let is_installed =
        |package: &str| status(package).is_ok_and(|output| output.stdout.starts_with(b"installed"));
    // Installing JACK 2's headers would remove a JACK 1 that the user has chosen.
    let is_met = |package: &str| {
        is_installed(package) || (package == "libjack-jackd2-dev" && is_installed("libjack-dev"))
    };
    let missing: Vec<&str> = packages.filter(|package| !is_met(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    announce(&format!("Installing {}", missing.join(" ")));
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let apt = |arguments: &[&str]| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments))
    };
    // One stale source fails the update, and need not stop the rest.
    apt(&["update"]).unwrap_or_else(|error| eprintln!("warning: {error}"));
    apt(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat()).with_context(
        || format!("install these, and try again: sudo apt-get install {}", missing.join(" ")),
    )
}

/// Makes `target/venv`, with the Python hosts and peers.
pub fn ensure_python() -> Result<()> {
    const REQUIREMENTS: &str = "tests/hosts/requirements.txt";
    let venv = target()?.join("venv");
    let (stamp, wanted) = (venv.join("requirements.txt"), fs::read(REQUIREMENTS)?);
    if fs::read(&stamp).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    announce("Installing the Python packages in target/venv");
    let create = || {
        run(Command::new(if cfg!(windows) { "python" } else { "python3" })
            .args(["-m", "venv"])
            .arg(&venv))
    };
    if create()
        .or_else(|_| ensure(&[("Python", "python3 python3-venv")]).and_then(|()| create()))
        .is_err()
    {
        bail!("this task needs Python 3.11 or later, with its venv module");
    }
    run(python("-m pip install --quiet --requirement")?.arg(REQUIREMENTS))?;
    Ok(fs::write(stamp, wanted)?)
}

/// Adds Zig to that, and what lets Cargo link with it.
pub fn ensure_zig() -> Result<()> {
    ensure_python()?;
    run(&mut python("-m pip install --quiet cargo-zigbuild>=0.20,<1 ziglang>=0.14,<0.16")?)
}

/// A program of `target/venv`, which finds the others there first. `arguments` are split at spaces.
pub fn in_venv(program: &str, arguments: &str) -> Result<Command> {
    let folder = target()?.join(if cfg!(windows) { "venv/Scripts" } else { "venv/bin" });
    let mut command = command(folder.join(program), arguments);
    let rest = env::var_os("PATH").unwrap_or_default();
    command.env("PATH", env::join_paths([folder].into_iter().chain(env::split_paths(&rest)))?);
    Ok(command)
}

pub fn python(arguments: &str) -> Result<Command> {
    in_venv("python", arguments)
}

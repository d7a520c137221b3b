//! Tests the Windows build under Wine, on a display and in a prefix of its own.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::build::run;
use crate::platform::{Platform, WINDOWS};
use crate::system::{self, VIRTUAL_DISPLAY, WINDOW, WINE};

/// The tests that start Python, which the prefix does not have.
const LEFT_OUT: [&str; 2] = ["hosts::", "scipy"];
/// Run by both builds of the command line, on the demo's files.
const COMMANDS: [&str; 5] = [
    "duck main.wav --sidechain key.wav",
    "duck main.wav --sidechain key.wav --band-high 300 --link 0",
    "follow main.wav --sidechain key.wav",
    "flatten main.wav",
    "envelope main.wav",
];

/// -120 dB. The two systems' mathematics libraries may round a last bit differently.
const MOST_GAP: f32 = 1e-6;

pub fn test(native: &Platform, arguments: &[String]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this task runs on Linux");
    system::ensure(&[WINE, WINDOW, VIRTUAL_DISPLAY])?;
    let windows = Platform::new(Some(WINDOWS))?;
    windows.bundle()?;
    const PACKAGES: &str = "--package trundle --package trundle-tests --package trundle-demo --package trundle-features";
    run(&mut windows.cargo(&format!("build {PACKAGES} --bins --tests")))?;
    native.command_line()?;

    let [home, demo] = ["wine", "demo"].map(|name| windows.folder.join(name));
    fs::create_dir_all(&home)?;
    fs::create_dir_all(&demo)?;
    supply_random_numbers(&home)?;
    let options = "-displayfd 1 -screen 0 2400x1600x24 -nolisten tcp -noreset".split(' ');
    let mut server = Command::new("Xvfb").args(options).stdout(Stdio::piped()).spawn()?;
    let number = server.stdout.take().and_then(|output| BufReader::new(output).lines().next());
    let display = format!(":{}", number.context("Xvfb did not start")??);
    let in_wine = |mut command: Command| {
        command.env("DISPLAY", &display).env("WINEPREFIX", home.join("prefix"));
        command.env("WINEPATH", &home).env("WINEDEBUG", "-all");
        // A new prefix would offer to download these two.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml=");
        command.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
        command
    };
    let program = |name: &str| {
        let mut command = in_wine(Command::new("wine"));
        command.arg(windows.program(name)).current_dir(&demo);
        command
    };

    println!("Leaving out the tests that need Python: {}", LEFT_OUT.join(", "));
    let mut tests = in_wine(windows.cargo(&format!("test {PACKAGES} --tests --no-fail-fast")));
    tests.arg("--").args(LEFT_OUT.iter().flat_map(|name| ["--skip", name])).args(arguments);
    let outcome = run(&mut tests).and_then(|()| run(&mut program("demo"))).and_then(|()| {
        COMMANDS.iter().try_for_each(|command| {
            let mut on_linux = Command::new(native.program("trundle"));
            let linux = output_of(on_linux.current_dir(&demo), command)?;
            let windows = output_of(&mut program("trundle"), command)?;
            let gaps = linux
                .iter()
                .zip(&windows)
                .filter(|(a, b)| a.to_bits() != b.to_bits())
                .map(|(a, b)| (a - b).abs());
            let gap = gaps.max_by(f32::total_cmp).unwrap_or(0.0);
            println!("Windows differs from Linux by {gap:e}: trundle {command}");
            ensure!(linux.len() == windows.len() && gap <= MOST_GAP, "that is too much");
            Ok(())
        })
    });
    // With its display gone, Wine's server ends by itself.
    run(Command::new("kill").arg(server.id().to_string()))?;
    server.wait()?;
    outcome
}

/// The float WAV that a command writes, its header read as samples too.
fn output_of(program: &mut Command, arguments: &str) -> Result<Vec<f32>> {
    let path = program.get_current_dir().context("there is no folder to work in")?.join("out.wav");
    run(program.args(arguments.split(' ')).args(["-o", "out.wav"]))?;
    let bytes = fs::read(&path)?;
    fs::remove_file(path)?;
    Ok(bytes.as_rchunks().1.iter().map(|&sample| f32::from_le_bytes(sample)).collect())
}

/// Rust's standard library imports `ProcessPrng`, which Windows has and Wine 8 lacks. This makes a
/// library that forwards it to its older equivalent. A Wine that has its own finds that first.
fn supply_random_numbers(home: &Path) -> Result<()> {
    fs::write(home.join("forward.def"), "EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")?;
    run(Command::new("x86_64-w64-mingw32-gcc")
        .args(["-shared", "forward.def", "-o", "bcryptprimitives.dll"])
        .current_dir(home))
}

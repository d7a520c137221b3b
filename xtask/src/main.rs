//! `cargo xtask`: everything that is more than one Cargo command.

mod build;
mod bundle;
mod install;
mod licences;
mod package;
mod platform;
mod python;
mod system;
mod test;
mod wine;

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use build::{DEMO, TOOLS, announce, run};
use platform::Platform;
use system::{PEERS, STANDALONE, VIRTUAL_DISPLAY, WINDOW};

const USAGE: &str = "\
Usage: cargo xtask TASK [ARGUMENTS]

  demo        Duck a synthesised loop in the built plugin; needs no device, display or file
  bundle      Build target/bundled/Trundle.clap and Trundle.vst3
  install     Build them and put them in your plugin folders
  standalone  Open the editor; try `cargo xtask standalone --demo`, or --help
  test        Install what the tests need, and run them; arguments go to `cargo test`
  wine        Build for Windows, and test that build under Wine; arguments go to the tests
  bench       Measure accuracy, clicks, ripple and speed beside LSP and ffmpeg; see --help
  soak        Run a day of audio through the built plugin
  screenshot  Photograph the real window: --sounds FOLDER for assets/, or --main and --key for every mode
  package     Make an archive, the Python packages and the crates to hand out, in target/dist

`bundle` and `package` take --target x86_64-pc-windows-gnu, or on a Mac --target universal-apple-darwin.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (task, rest) =
        arguments.split_first().map_or(("help", &[][..]), |(task, rest)| (task, rest));
    match perform(task, rest) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn perform(task: &str, arguments: &[String]) -> Result<()> {
    // Tasks work from the root; programs that take the user's paths run where the user is.
    let here = std::env::current_dir()?;
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let native = Platform::new(None)?;
    let launch =
        |name: &str| run(Command::new(native.program(name)).args(arguments).current_dir(&here));
    let tool = |name: &str| {
        native.bundle()?;
        run(&mut native.cargo(&format!("build {TOOLS} --bin {name} --bin trundle")))?;
        launch(name)
    };
    match task {
        "demo" => {
            announce(
                "Building the plugin, and a small host to play it. The first time takes some minutes.",
            );
            run(&mut native.cargo(&format!("build {DEMO}")))?;
            native.make_bundles()?;
            announce("Playing a loop through it");
            launch(task)
        }
        "soak" => tool(task),
        "bundle" => Platform::from_arguments(arguments)?.bundle(),
        "install" => native.bundle().and_then(|()| install::install(&native)),
        "standalone" => {
            system::ensure(&[STANDALONE, WINDOW])?;
            native.standalone()?;
            launch("trundle-standalone")
        }
        "test" => test::test(&native, arguments),
        "bench" => {
            system::ensure(&[PEERS])?;
            python::prepare_bench(arguments)?;
            tool(task)
        }
        "screenshot" => {
            system::ensure(&[STANDALONE, WINDOW, VIRTUAL_DISPLAY])?;
            native.standalone()?;
            tool(task)
        }
        "wine" => wine::test(&native, arguments),
        "package" => package::package(&Platform::from_arguments(arguments)?.for_others()?),
        "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}

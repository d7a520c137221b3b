//! Runs every suite, whether or not another has failed, and counts the results.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::build::{LIBRARY, TESTED, announce, run};
use crate::platform::Platform;
use crate::python;
use crate::system::{self, HOSTS, STANDALONE, VIRTUAL_DISPLAY, WINDOW};

/// A release build leaves these checks out.
const CHECKED: &str = "--config profile.release.package.trundle-dsp.overflow-checks=true \
    --config profile.release.package.trundle-dsp.debug-assertions=true";

#[derive(Debug, Default, PartialEq)]
struct Tally {
    passed: usize,
    /// The tests that failed, and the suites that could not be built or did not finish.
    failed: Vec<String>,
}

impl Tally {
    /// Takes a line that Cargo's tests or pytest have printed.
    fn read(&mut self, line: &str) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["test", "result:", _, count, "passed;", ..] => {
                self.passed += count.parse().unwrap_or(0)
            }
            ["test", name, .., "FAILED"] | ["FAILED" | "ERROR", name, ..] => {
                self.failed.push(name.to_owned())
            }
            ["PASSED", ..] => self.passed += 1,
            _ => {}
        }
    }

    fn run(&mut self, suites: &str, command: Result<Command>) {
        announce(&format!("Testing {suites}"));
        let failed_before = self.failed.len();
        if let Err(error) = command.and_then(|command| self.follow(command))
            && self.failed.len() == failed_before
        {
            self.failed.push(format!("{suites}: {error:#}"));
        }
    }

    fn follow(&mut self, mut command: Command) -> Result<()> {
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        for line in BufReader::new(child.stdout.take().context("it has no output")?).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            println!("{line}");
            self.read(&line);
        }
        let status = child.wait()?;
        ensure!(status.success(), "it did not finish ({status})");
        Ok(())
    }
}

/// The `arguments` go to `cargo test`.
pub fn test(native: &Platform, arguments: &[String]) -> Result<()> {
    system::ensure(&[STANDALONE, WINDOW, VIRTUAL_DISPLAY, HOSTS])?;
    system::ensure_python()?;
    native.bundle()?;
    announce("Building the programs and the tests");
    run(&mut native
        .cargo(&format!("build {TESTED} --bin trundle --bin trundle-standalone --tests")))?;

    let cargo = |what: String| {
        let mut cargo = native.cargo(&format!("test --no-fail-fast {what}"));
        cargo.args(arguments);
        Ok(cargo)
    };
    let mut tally = Tally::default();
    tally.run("the library", cargo(format!("{LIBRARY} {CHECKED} --lib")));
    tally.run("the library's examples", cargo(format!("{LIBRARY} --doc")));
    tally.run("the plugin and the programs", cargo(format!("{TESTED} --tests")));
    tally.run("the Python package", python::tests(native));

    println!("\n{} passed, {} failed", tally.passed, tally.failed.len());
    ensure!(tally.failed.is_empty(), "these failed:\n  {}", tally.failed.join("\n  "));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_results_of_all_suites_are_counted_and_one_that_cannot_start_has_failed() {
        let mut tally = Tally::default();
        let printed = "test a::b ... ok\ntest a::c ... FAILED\ntest result: FAILED. 1 passed; 1 failed; 0 ignored\n\
            test result: ok. 40 passed; 0 failed; 0 ignored\nPASSED x.py::y\nFAILED x.py::z - assert 0";
        printed.lines().for_each(|line| tally.read(line));
        tally.run("nothing", Ok(Command::new("no-such-program")));
        assert_eq!((tally.passed, tally.failed.len()), (42, 3));
        assert_eq!(tally.failed[..2], ["a::c", "x.py::z"]);
    }
}

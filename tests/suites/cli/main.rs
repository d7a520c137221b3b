//! The built command line, run as users run it.

mod analysis;
#[cfg(target_os = "linux")]
mod arrays;
mod failures;
mod formats;
#[cfg(target_os = "linux")]
mod help;
mod instruments;
mod loudness;
#[cfg(target_os = "linux")]
mod media;
mod presets;
#[cfg(target_os = "linux")]
mod publishing;
mod results;
mod scales;
mod shape;
#[cfg(target_os = "linux")]
mod streams;
mod tables;

use std::process::Output;

/// Copies audio through the program unchanged.
const COPY: &str = "flatten --bypass";

#[cfg(target_os = "linux")]
fn ffmpeg(scratch: &trundle_tests::built::Scratch, arguments: &str) -> std::process::Command {
    let mut command = std::process::Command::new("ffmpeg");
    command.args(["-v", "error", "-y"]).args(arguments.split(' ')).current_dir(scratch.path(""));
    command
}

/// Standard error without the notes.
fn complaints(output: &Output) -> String {
    let said = String::from_utf8_lossy(&output.stderr);
    said.split_inclusive('\n').filter(|line| !line.starts_with("note: ")).collect()
}

/// Checks the exit status, and that standard error is one line with these words in it, besides any notes.
#[track_caller]
fn assert_says(output: &Output, status: i32, words: &[&str]) {
    let message = complaints(output);
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(
        message.lines().count() == 1 && words.iter().all(|word| message.contains(word)),
        "{message}"
    );
}

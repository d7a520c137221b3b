//! The built command line, run as users run it.

mod analysis;
mod failures;
mod formats;
mod presets;

use std::process::Output;

/// Checks the exit status, and that standard error is one line with these words in it.
#[track_caller]
fn assert_says(output: &Output, status: i32, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(
        message.lines().count() == 1 && words.iter().all(|word| message.contains(word)),
        "{message}"
    );
}

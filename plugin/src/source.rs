//! What the standalone adds to the plugin.

use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Supplies audio in place of the host's. The standalone loops files with it.
pub trait Source: Default + Send + 'static {
    /// Prepares for a rate. Returns whether it could.
    fn activate(&mut self, _sample_rate: f32) -> bool {
        true
    }

    /// May overwrite either input. It runs on the audio thread.
    fn fill(&mut self, _main: &mut [&mut [f32]], _sidechain: &mut [&mut [f32]]) {}

    /// Whether the last `fill` began a new loop, from which the beats then count.
    fn take_restart(&mut self) -> bool {
        false
    }

    /// The tempo to start with, in place of the one that was kept.
    fn tempo(&self) -> Option<f64> {
        None
    }

    /// Lets the editor choose the files.
    fn player(&self) -> Option<Arc<dyn Player>> {
        None
    }

    /// The file that keeps the settings from one run to the next.
    fn memory(&self) -> Option<PathBuf> {
        None
    }
}

/// Leaves the host's audio alone.
impl Source for () {}

/// One of the plugin's inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// What is processed.
    Main,
    /// The sidechain.
    Key,
}

/// The editor's handle on a [`Source`]. No call may take long.
pub trait Player: Send + Sync {
    /// What `input` is playing, in words.
    fn playing(&self, input: Input) -> String;

    /// Starts to load a file for `input`, or with none makes it live again.
    fn play(&self, input: Input, file: Option<&Path>);

    /// How a load has ended, once.
    fn take_outcome(&self) -> Option<Result<String, String>>;
}

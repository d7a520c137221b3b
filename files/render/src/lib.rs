//! A recording through the engine, as the command line and Python both do it. `request` turns options
//! into settings with some `advice`, `score` gives Shape its song, `job` holds the engine and its key, and `pass` runs the
//! blocks. `measure` gives the loudness, and `publish` encodes the result. Programs use it through `trundle-files`.

mod advice;
mod as_text;
mod hits;
mod job;
mod measure;
mod pass;
mod publish;
mod request;
mod score;
mod usage;

use anyhow::{Result, ensure};

pub use advice::{fader_warning, idle_settings};
pub use as_text::unlike_a_fader;
pub use hits::find_hits;
pub use job::Job;
pub use measure::{Loudness, Offset, measure};
pub use pass::{Pass, Process};
pub use publish::{Medium, Publication, Publisher};
pub use request::{Prepared, Request};
pub use score::Score;
pub use usage::{Misuse, Usage, spelt};

/// The most samples a second that a stream may have, over all its channels: 1024 channels at 96 kHz, or
/// 128 at 768 kHz. Its delays and filters then take under 400 MB.
const MOST_SAMPLES_A_SECOND: usize = 1024 * 96_000;

/// Fails if the `channels` of what is called `name` are too many to stream at `sample_rate`.
pub fn require_room(name: &str, channels: usize, sample_rate: u32) -> Result<()> {
    let most = MOST_SAMPLES_A_SECOND / sample_rate.max(1) as usize;
    ensure!(
        channels <= most,
        "{name}: {channels} channels at {sample_rate} Hz are over the limit of {most}; use fewer channels or a lower rate"
    );
    Ok(())
}

//! The built bundles, in real hosts.

mod attack;
mod auto;
mod buses;
mod changes;
mod contracts;
mod faults;
mod hosts;
mod levelling;
mod loudness;
mod midi;
mod modes;
mod notes;
mod parameters;
mod position;
mod routing;
mod shape;
mod sound;
mod speech;
mod state;
mod surround;
mod unmask;
mod values;
mod voice_only;

use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::{RATE, settings};

/// With a key at -6 dB, this law gives -18 dB.
const LAW: &str = "threshold=-30 ratio=4 knee=0 range=60 release=0";
/// Half a second of a one-second render, clear of both ends.
const STEADY: std::ops::Range<usize> = RATE / 4..RATE * 3 / 4;

/// The CLAP bundle's output under `LAW` and `changes`, with the latency taken out.
fn render(main: &Block, key: &Block, changes: &str) -> Block {
    Plugin::render(main, key, &settings(&format!("{LAW} {changes}")))
}

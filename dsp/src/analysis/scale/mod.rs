//! The detector at any time scale. `octaves` finds a signal's own scale, `retime` runs the detector at a
//! scale, and `baseline` finds what the signal swings about.

mod baseline;
mod octaves;
mod retime;
mod time;

pub use baseline::{Baseline, BaselineLine, bridge_gaps};
pub(super) use octaves::OwnScale;
pub(super) use retime::Timebase;
pub use time::{Scale, format_seconds, parse_seconds, unit_seconds};

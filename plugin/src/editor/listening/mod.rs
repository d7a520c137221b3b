//! What the editor makes of the audio. `monitor` drains the feed into the others.

mod analyser;
mod history;
mod monitor;
mod recording;

pub use analyser::{Analyser, POINTS, point_hz};
pub use history::{Extremes, FOLLOWER_RELEASE_MS, History};
pub use monitor::Monitor;

/// A gain under this is shown as this, by the trace and the meter alike.
pub const DEEPEST_DB: f32 = -96.0;

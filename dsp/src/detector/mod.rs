//! The streaming detector. Each cell of the key passes through these in turn:
//! `pulse` -> `frontier` -> `cursor`. The circle gets its size from
//! `hops` -> `decimator` -> `correlator` -> `repeats` -> `period` -> `wheel`.

mod circles;
mod contact;
mod correlator;
mod cursor;
mod decimator;
mod fade;
mod frontier;
mod grid;
mod hops;
mod period;
mod pulse;
mod repeats;
mod stream;
mod tracker;
mod wheel;

pub(crate) use circles::{Circles, QUIETEST_DB, Sight};
pub use contact::{Contact, RestingCircle};
pub(crate) use grid::Grid;
pub(crate) use hops::gist;
pub(crate) use period::PeriodEstimator;
#[cfg(feature = "analysis")]
pub(crate) use period::{LONGEST_MS, SHORTEST_MS, UNPITCHED_MS};
pub use stream::Detector;
pub(crate) use tracker::{OnContact, Tracker};
pub(crate) use wheel::REACH_PERIODS;

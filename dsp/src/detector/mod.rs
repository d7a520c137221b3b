//! The streaming detector. Each cell of the key passes through these in turn:
//! `pulse` -> `frontier` (with `decimator` -> `correlator` -> `period` -> `wheel`) -> `cursor`.

mod circles;
mod contact;
mod correlator;
mod cursor;
mod decimator;
mod frontier;
mod grid;
mod period;
mod pulse;
mod stream;
mod tracker;
mod wheel;

pub(crate) use circles::{Circles, QUIETEST_DB, Sight};
pub use contact::{Contact, RestingCircle};
pub(crate) use decimator::Gist;
pub(crate) use grid::Grid;
pub(crate) use period::PeriodEstimator;
#[cfg(feature = "analysis")]
pub(crate) use period::{LONGEST_MS, SHORTEST_MS, UNPITCHED_MS};
pub use stream::Detector;
pub(crate) use tracker::{OnContact, Tracker};
pub(crate) use wheel::REACH_PERIODS;

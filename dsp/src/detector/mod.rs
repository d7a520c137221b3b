//! The streaming detector. Each cell of the key passes through these in turn:
//! `pulse` -> `frontier` (with `bands` -> `correlator` -> `period` -> `wheel`) -> `cursor`.

mod bands;
mod contact;
mod correlator;
mod cursor;
mod frontier;
mod grid;
mod period;
mod pulse;
mod stream;
mod tracker;
mod wheel;

pub use contact::{Contact, RestingCircle};
pub(crate) use grid::Grid;
pub use stream::Detector;
pub(crate) use tracker::{OnContact, Tracker};

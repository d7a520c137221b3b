//! Pseudo-cycles: `pitch` says how long they should be, `starts` finds them on a frontier, `align`
//! places them between samples, and `model` describes them with polynomials.

mod align;
mod model;
mod pitch;
mod starts;
mod summary;

pub use model::{Model, Orders, signal_to_error_db};
pub use summary::Cycles;

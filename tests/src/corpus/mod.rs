//! Generated sounds on which the headline figures are measured, by the tests and the benchmarks alike.

pub mod kicks;
pub mod scales;
pub mod talk;
pub mod tones;

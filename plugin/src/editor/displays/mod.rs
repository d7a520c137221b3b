//! The displays around the scope.

pub mod curve;
mod cycle;
pub mod loudness;
mod meters;
mod regions;
pub mod spectrum;

pub use cycle::CycleView;
pub use meters::{Levels, clip_lamp};

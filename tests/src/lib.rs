//! Drives the built product from outside. It panics on anything unexpected.

pub mod built;
pub mod corpus;
#[cfg(windows)]
pub mod desktop;
pub mod display;
pub mod places;

pub use trundle_rig::{clap, host, in_both_formats, signal, vst3};

//! The rig that drives the built product from outside. It panics on anything unexpected.

pub mod built;
pub mod clap;
pub mod corpus;
#[cfg(windows)]
pub mod desktop;
pub mod display;
pub mod host;
pub mod places;
pub mod signal;
pub mod vst3;

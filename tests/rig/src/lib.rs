//! Hosts for the built bundles, and signals to play in them. They panic on anything unexpected.

pub mod clap;
pub mod host;
pub mod paths;
pub mod signal;
pub mod vst3;

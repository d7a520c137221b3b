//! The rig that drives the built product from outside. It panics on anything unexpected.

pub mod built;
pub mod clap;
pub mod display;
pub mod signal;

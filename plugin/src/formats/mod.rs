//! What CLAP and VST3 hosts know the plugin by. Sessions refer to its IDs, so they never change.

mod clap;
mod vst3;
mod vst3_buses;

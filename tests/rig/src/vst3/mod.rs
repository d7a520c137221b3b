//! A small, strict VST3 host.

mod audio;
mod callbacks;
mod memory;
mod menu;
mod module;
mod plugin;
mod song;

pub use audio::Vst3Audio;
pub use callbacks::Habits;
pub use plugin::Vst3;

pub type Plugin = crate::host::Plugin<Vst3>;

//! A small, strict CLAP host on `clack-host`.

mod audio;
mod callbacks;
mod plugin;

pub use audio::ClapAudio;
pub use plugin::Clap;

pub type Plugin = crate::host::Plugin<Clap>;
pub type Stream = crate::host::Stream<ClapAudio>;

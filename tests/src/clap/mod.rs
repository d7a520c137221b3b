//! A small CLAP host on `clack-host`. `Plugin` is the main thread's side and `Stream` the audio's.

mod callbacks;
mod plugin;
mod stream;

pub use plugin::Plugin;
pub use stream::Stream;

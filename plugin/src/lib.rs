//! Trundle as a plugin: a thin shell around [`trundle_dsp::Engine`], and its editor.

mod control;
mod editor;
mod feed;
mod formats;
mod host_menu;
mod journal;
mod memory;
mod outbox;
mod params;
mod plugin;
mod processor;
mod source;
mod state;
mod store;
mod view;

#[doc(hidden)]
pub use editor::Offscreen;
pub use plugin::Trundle;
pub use source::{Input, Player, Source};

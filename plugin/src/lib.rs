//! Trundle as a plugin: a thin shell around [`trundle_dsp::Engine`], and its editor.

mod control;
mod editor;
mod feed;
mod formats;
mod host_menu;
mod journal;
mod loudness;
mod memory;
mod metronome;
mod outbox;
mod params;
mod plugin;
mod processor;
mod shared_curve;
mod source;
mod state;
mod store;
mod view;

#[doc(hidden)]
pub use editor::Offscreen;
pub use params::OWN_TEMPOS;
pub use plugin::Trundle;
pub use source::{Input, Player, Source};

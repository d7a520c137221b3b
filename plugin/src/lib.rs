//! Trundle as a plugin: a thin shell around [`trundle_dsp::Engine`], and its editor.

mod editor;
mod feed;
mod formats;
mod outbox;
mod params;
mod plugin;
mod processor;
mod state;

pub use plugin::{Source, Trundle};

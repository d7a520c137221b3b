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

/// For the tests, and free to change. Tests inside the crate would compile all of it again.
#[doc(hidden)]
pub mod inside {
    pub use crate::editor::{Keys, Levels, Library, Stroke, Surface, large, pages, theme};
    pub use crate::outbox::{Edit, Outbox};
    pub use crate::params::TrundleParams;
    pub use crate::processor::Processor;
    pub use crate::shared_curve::SharedCurve;
    pub use crate::state::{load as load_state, save as save_state};
    pub use crate::store::Store;
    pub use crate::view::View;
}

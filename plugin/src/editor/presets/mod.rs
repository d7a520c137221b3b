//! Presets: `library` has the files, and `bar` the controls.

mod bar;
mod library;

pub use bar::PresetBar;
pub use library::Library;

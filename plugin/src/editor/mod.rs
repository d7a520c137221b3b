//! The editor. `surface` lays it out: `listening` keeps what the audio thread sends, `scope` and
//! `displays` draw that, and the controls change parameters through `edits`. `formats::window` opens it.

mod auto;
mod controls;
mod displays;
mod edits;
mod files;
mod header;
mod keys;
mod listening;
mod notices;
mod offscreen;
mod pages;
mod presets;
mod scope;
mod shape;
mod shapes;
mod status;
mod surface;
pub mod theme;
mod widgets;

pub use controls::large;
pub use displays::Levels;
pub use keys::{Keys, Stroke};
pub use offscreen::Offscreen;
pub use pages::pages;
pub use presets::Library;
pub use surface::Surface;

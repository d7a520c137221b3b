//! The editor. `surface` lays it out, and the rest are its parts. `formats::window` opens it.

mod controls;
mod cycle_view;
mod edits;
mod header;
mod history;
mod keys;
mod library;
mod meters;
mod monitor;
mod scope;
mod status;
mod surface;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

pub use keys::Keys;
pub use surface::Surface;
pub use theme::install as install_theme;

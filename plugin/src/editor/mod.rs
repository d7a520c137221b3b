//! The editor. `window` opens it, `surface` lays it out, and the rest are its parts.

mod controls;
mod cycle_view;
mod edits;
mod header;
mod history;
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
mod window;

pub use window::Window;

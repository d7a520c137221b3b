//! The scope: `axes` maps time and level to the screen, `traces` draws on them, and `view` and
//! `toolbar` let the user move about.

mod axes;
mod toolbar;
mod traces;
mod view;

pub use view::Scope;

//! Where the plugin meets hosts and window systems. Sessions refer to the IDs here, so those never
//! change.
//!
//! nice-plug describes the plugin and its parameters to hosts. Wherever a legal call could make
//! nice-plug 0.4.2 or baseview 0.4.2 panic, read out of bounds, use the wrong thread or give a wrong
//! answer, a guard takes the call instead. Each guard says which fault it covers and when it can go.
//! Paths that start with `NP` are in nice-plug's `src/wrapper`.

mod buses;
mod clap;
mod hosted;
mod position;
mod vst3;
mod window;

pub use hosted::offered_params;
pub use window::Standalone;

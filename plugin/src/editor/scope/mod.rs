//! The scope: `framing` says which stretch of time is on show, `axes` maps time and level to the
//! screen, `traces` and `level` draw on them, and `view` and `toolbar` let the user move
//! about.

mod axes;
mod framing;
mod level;
mod toolbar;
mod traces;
mod view;

pub use axes::{gain_scale, gain_ticks, signed};
pub use traces::main_waves;
pub use view::{Scope, fitted_db};

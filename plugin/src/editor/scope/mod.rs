//! The scope: `framing` says which stretch of time is on show, `axes` maps time and level to the
//! screen, `traces`, `level` and `notices` draw on them, and `view` and `toolbar` let the user move
//! about.

mod axes;
mod framing;
mod level;
pub mod notices;
mod toolbar;
mod traces;
mod view;

pub use axes::{gain_scale, gain_ticks, signed};
pub use traces::solid;
pub use view::{Scope, fitted_db};

//! Shape's part of the editor. `bar` has the triggers and `palette` the factory curves. `view` lays
//! out the curve on its `plane`, with the `sound` behind it and the `handles` on it.

pub mod bar;
mod handles;
pub mod palette;
mod plane;
mod sound;
mod view;

pub use view::CurveView;

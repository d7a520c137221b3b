//! From gains to sound. `lines` draws the readings at sample rate, and `brake` limits them where there
//! is no lookahead. `output` applies them to the delayed main, and chooses what comes out.
//! `ceiling` limits that.

mod brake;
mod ceiling;
mod lines;
mod output;

pub(super) use ceiling::{Ceiling, RELEASE_DB_PER_SECOND};
pub(super) use lines::Lines;
pub(super) use output::OutputStage;

//! From gains to sound. `lines` draws the readings at sample rate, `guard` limits them where
//! there is no lookahead, and `output` applies them to the
//! delayed main and chooses what comes out.

mod guard;
mod lines;
mod output;

pub(super) use lines::Lines;
pub(super) use output::{OutputStage, PartOfMain};

//! From gains to sound. `lines` draws the readings at sample rate, and `brake` limits them where there
//! is no lookahead. `output` applies them to the delayed main, and chooses what comes out.

mod brake;
mod lines;
mod output;

pub(super) use lines::Lines;
pub(super) use output::OutputStage;

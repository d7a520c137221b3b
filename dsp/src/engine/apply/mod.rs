//! From gains to sound. `lines` draws the readings at sample rate, and `guard` limits them where there
//! is no lookahead. `output` applies them and Unmask's `bank` to the delayed main, and chooses what
//! comes out.

mod bank;
mod guard;
mod lines;
mod output;

pub(super) use bank::{Bank, bell_cut_db};
pub(super) use lines::Lines;
pub(super) use output::{OutputStage, PartOfMain};

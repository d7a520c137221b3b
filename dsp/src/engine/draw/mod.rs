//! Draw: from gains to sound. `lines` draws each `line` at sample rate, and `brake` limits the gain where
//! there is no lookahead. `output` applies it to the delayed main, or to its `regions`, and chooses what comes
//! out. `ceiling` limits that. `midi` and `scope` go to the observer.

mod brake;
mod ceiling;
mod line;
mod lines;
mod midi;
mod output;
mod regions;
mod scope;
mod stage;

pub(super) use ceiling::RELEASE_DB_PER_SECOND;
pub(super) use stage::Drawing;

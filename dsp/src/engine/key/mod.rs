//! From the inputs to levels. `inputs` takes in a piece, of which `source` makes the key's channels
//! and `fold` the lanes' rows. `pause` cuts those into stretches, and each kind of key in `levels`
//! turns their cells into levels.

mod envelopes;
mod fold;
mod inputs;
mod levels;
mod pause;
mod source;

pub(super) use fold::{Rows, louder};
pub(super) use inputs::{Inputs, Needs};
pub(super) use levels::{Cells, Hearing, Keys, Levels};
pub(super) use pause::Pause;

//! From the inputs to levels. `input` makes the key's channels, `fold` hands them to the lanes, and
//! each kind of key turns cells into levels in a file of its own: `whole` for the whole spectrum, and
//! `banded` for each of the bands that `split` makes.

mod banded;
mod fold;
mod input;
mod pause;
mod split;
mod whole;

pub(super) use banded::{BandedLevels, STEP_CELLS, band_delay_cells};
pub(super) use fold::{Rows, louder};
pub(super) use input::KeyInputs;
pub(super) use pause::Pause;
pub(super) use split::Splitter;
pub(super) use whole::{Hearing, Levels, WholeKey};

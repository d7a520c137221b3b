//! Shape: a drawn curve, played on a trigger. `song` has the grid for Beat, and `hits` finds Hit's
//! triggers. Those and notes start `voices`. A `track` follows the deepest of them, and `shaper` turns that
//! into a gain.

mod hits;
mod shaper;
mod song;
mod track;
mod voices;

pub(super) use hits::{JUDGED_AFTER_MS, steepened_hz};
pub(super) use shaper::Shaper;

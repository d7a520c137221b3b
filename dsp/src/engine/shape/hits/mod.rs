//! Finds the hits in a key, with no threshold. `rise` notices where something may start. An `onset`
//! then measures what is new there, by taking away the `tail` of what was sounding. The `finder` counts
//! it as a hit if that is near the level of the recent ones, or if `drums` knows it for one that will be.

mod drums;
mod finder;
mod onset;
mod rise;
mod tail;

pub(super) use finder::HitFinder;
pub(in crate::engine) use finder::{JUDGED_AFTER_MS, steepened_hz};

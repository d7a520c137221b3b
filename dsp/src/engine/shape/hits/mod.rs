//! Finds the hits in a key, with no threshold. `rise` notices where something may start. An `onset` then
//! measures what is new there, by taking away the `tail` of what was sounding. The `finder` counts it if that
//! is near the level of the recent hits. Through a low-pass it goes by the lows, as `kick` says,
//! and `starts` foresees those that come late.

mod finder;
mod kick;
mod onset;
mod rise;
mod starts;
mod tail;

pub(super) use finder::{Event, HitFinder};
pub(in crate::engine) use kick::{JUDGED_AFTER_MS, steepened_hz};

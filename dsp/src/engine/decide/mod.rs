//! Decide: from levels to a gain for each channel and cell. Each mode is a `source`. `sources` runs those
//! that are heard, and fades from one to the next in the `blend`. They share `attack`, `ballistics`,
//! `outside` and `rider`.

pub(super) mod attack;
pub(super) mod ballistics;
mod blend;
mod outside;
pub(super) mod rider;
mod source;
mod sources;

pub(super) use blend::{Blend, CONTROL_RANGE_DB, Outcome};
pub(super) use outside::Outside;
pub(super) use source::{Leap, Occasion, Source};
pub(super) use sources::{Sources, source};

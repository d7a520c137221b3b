//! Duck, Follow and Flatten: the sources that have a gain for each lane. Each is a `law`, which `source`
//! runs and links.

mod duck;
mod law;
mod levelling;
mod ramp;
mod source;

pub(super) use duck::{Duck, auto_slope as duck_auto_slope, reduction_db as duck_reduction_db};
pub(super) use levelling::{Flatten, Follow, gain_db as levelling_gain_db};
pub(super) use source::Lanes;

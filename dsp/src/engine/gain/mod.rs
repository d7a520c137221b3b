//! From levels to a gain for each channel and cell. `control` runs a lane for all channels and,
//! when they are not fully linked, one for each. A lane blends its `laws`, one file to a law.

pub(super) mod attack;
pub(super) mod ballistics;
mod control;
mod lane;
mod law;
mod laws;
mod ramp;
pub(super) mod rider;

pub(super) use control::Control;
pub(super) use lane::Readings;
pub(super) use laws::{duck_reduction_db, levelling_gain_db};

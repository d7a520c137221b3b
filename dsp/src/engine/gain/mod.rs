//! From levels to a gain for each channel and cell. `control` runs a lane for all channels and,
//! when they are not fully linked, one for each. A lane blends its `laws`, one file to a law.
//! `peaks` tells them all how high the key's peaks are.

pub(super) mod attack;
pub(super) mod ballistics;
mod control;
mod lane;
mod law;
mod laws;
mod peaks;
mod ramp;
pub(super) mod rider;
mod slower;

pub(super) use control::Control;
pub(super) use lane::Readings;
pub(super) use laws::{duck_auto_slope, duck_reduction_db, levelling_gain_db};
pub(super) use peaks::{Known, Peaks};

//! From levels to a gain for each channel and cell. `control` runs a lane for all channels and,
//! when they are not fully linked, one for each. A lane blends its `laws`, one file to a law.
//! `unmask` does the same for a gain in each band.

mod attack;
mod ballistics;
mod control;
mod handover;
mod lane;
mod laws;
mod ramp;
mod rider;
mod unmask;

pub(super) use control::Control;
pub(super) use lane::Readings;
pub(super) use laws::Timing;
pub(super) use laws::{duck_reduction_db, levelling_gain_db};
pub(super) use unmask::Unmask;
pub(super) use unmask::opening as unmask_opening;

//! Unmask: a cut for each auditory band. In each lane `law` says how deep, `ballistics` when, and
//! `overlap` what the bank's bells must do to give that. `control` runs the lanes and the link.

mod ballistics;
mod control;
mod law;
mod overlap;

pub(in crate::engine) use control::Unmask;
pub(in crate::engine) use law::opening;

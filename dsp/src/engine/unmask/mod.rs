//! Unmask: a cut for each auditory band. `split` and `banded` find the bands' levels. In each lane
//! `law` says how deep to cut and `ballistics` when, and `overlap` what the bells of the `bank` must
//! do to give that. `stage` runs them, unless they `sleep`.

mod ballistics;
mod banded;
mod bank;
mod law;
mod overlap;
mod sleep;
mod split;
mod stage;

pub(super) use ballistics::CLEAN_MS;
pub(super) use law::{KNEE_DB, opening};
pub(super) use stage::Unmask;

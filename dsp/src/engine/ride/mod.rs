//! Follow and Flatten by loudness. `stage` measures 10 ms frames and makes the gain. An `ear` takes the
//! frames apart into sound, room and syllables, and `music` tells whether they are speech. From that,
//! `talker` has the present level, or `plan` the gains of a whole file, which it cuts into `parts`.

mod ear;
mod music;
mod parts;
mod plan;
mod stage;
mod talker;

pub use plan::{Plan, Survey};
pub(super) use stage::Ride;

/// All lengths here count frames.
const FRAME_MS: f32 = 10.0;

/// A change in dB as a factor of power.
fn power_ratio(db: f32) -> f32 {
    crate::level::factor(2.0 * db)
}

fn lufs(power: f32) -> f32 {
    crate::loudness::lufs(power.into())
}

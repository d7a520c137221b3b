//! Small pieces of signal processing that the stages share. Each is ready to use once made, and
//! allocates only then.

mod band;
mod delay;
mod glide;
mod history;
pub(crate) mod matrix;
mod peak_hold;

pub(crate) use band::BandFilter;
pub(crate) use delay::Delay;
pub(crate) use glide::{GLIDE_MS, Glide};
pub(crate) use history::History;
pub(crate) use peak_hold::PeakHold;

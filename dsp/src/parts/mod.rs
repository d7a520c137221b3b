//! Small pieces of signal processing that the stages share. Each is ready to use once made, and
//! allocates only then.

pub(crate) mod auditory;
mod band;
mod biquad;
mod coarse_hold;
mod delay;
mod glide;
mod history;
mod linear_band;
mod low_pass;
pub(crate) mod matrix;
mod peak_decay;
mod peak_hold;
mod response;
mod resumable;
mod ring;
mod room;

pub(crate) use band::BandFilter;
pub(crate) use biquad::Biquad;
pub(crate) use coarse_hold::CoarseHold;
pub(crate) use delay::Delay;
pub(crate) use glide::{GLIDE_MS, Glide};
pub(crate) use history::History;
pub(crate) use linear_band::LinearBand;
pub(crate) use low_pass::Sinc;
pub(crate) use peak_decay::PeakDecay;
pub(crate) use peak_hold::PeakHold;
pub(crate) use resumable::Resumable;
pub(crate) use ring::Ring;
pub(crate) use room::Roomy;

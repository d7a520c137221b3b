//! Loudness and true peak, as ITU-R BS.1770 measures them. The engine and the [`Meter`] share these.

mod gate;
mod meter;
mod true_peak;
mod weighting;

pub(crate) use gate::Gate;
pub use meter::Meter;
pub(crate) use true_peak::TruePeak;
pub(crate) use weighting::Weighting;

/// A weighted power as a loudness.
pub(crate) fn lufs(power: impl Into<f64>) -> f32 {
    (10.0 * power.into().max(1e-24).log10() - 0.691) as f32
}

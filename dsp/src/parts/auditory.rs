//! The auditory bands that Unmask listens and cuts in.

use std::f32::consts::PI;

pub(crate) const BANDS: usize = 24;
/// A value for each band, lowest first.
pub(crate) type Spectrum = [f32; BANDS];

const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 15_000.0;
/// Bands are evenly spaced under about this frequency, and in equal ratios above it. The ear's is
/// 229 Hz. Lower tells a kick from a bass better, but makes the lowest bands slow.
const KNEE_HZ: f32 = 160.0;
/// A band whose centre is above this share of the sample rate is left out.
const HIGHEST_SHARE: f32 = 0.42;

/// The frequency at a place on the scale of bands, on which centres are whole numbers.
pub(crate) fn band_hz(place: f32) -> f32 {
    let ratio = (HIGHEST_HZ + KNEE_HZ) / (LOWEST_HZ + KNEE_HZ);
    (LOWEST_HZ + KNEE_HZ) * ratio.powf(place / (BANDS - 1) as f32) - KNEE_HZ
}

/// The middle of each band that Unmask cuts, lowest first.
pub fn band_centres_hz() -> impl ExactSizeIterator<Item = f32> + Clone {
    (0..BANDS).map(|band| band_hz(band as f32))
}

/// The bands at one sample rate, as trapezoidal state-variable filters need them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tuning {
    /// Of each centre's angle.
    pub tangents: Spectrum,
    /// The damping at which each band reaches half way to its neighbours.
    pub widths: Spectrum,
    /// One for a band that the rate has room for, and zero for the rest.
    pub presence: Spectrum,
}

impl Tuning {
    pub fn new(sample_rate: f32) -> Self {
        let share = |band: usize, offset: f32| band_hz(band as f32 + offset) / sample_rate;
        let angle = |band: usize| PI * share(band, 0.0).min(HIGHEST_SHARE);
        let width = |band: usize| {
            // The transform narrows a band by this much as it nears half the rate.
            let warping = 2.0 * angle(band) / (2.0 * angle(band)).sin();
            warping * (share(band, 0.5) - share(band, -0.5)) / share(band, 0.0)
        };
        Self {
            tangents: std::array::from_fn(|band| angle(band).tan()),
            widths: std::array::from_fn(width),
            presence: std::array::from_fn(|band| (share(band, 0.0) <= HIGHEST_SHARE).into()),
        }
    }
}

//! One call for every envelope.

use trundle_fourier::Fourier;

use super::{Frontiers, Radius, butterworth, published, windows};
use crate::analysis::scale::Timebase;
use crate::analysis::{finite, in_range, largest};
use crate::{Error, Lookahead};

/// A way to find the envelope of a whole signal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// The streaming [`Detector`](crate::Detector), with its latency removed.
    Adaptive {
        /// How far it sees ahead.
        lookahead: Lookahead,
    },
    /// Straight lines through the published algorithm's merged points.
    Published {
        /// How its radius is chosen.
        radius: Radius,
    },
    /// The same with [`Radius::Curvature`], up to a limit. That radius grows without end where a
    /// signal's rises and falls cancel, as around one burst.
    Bounded {
        /// The limit.
        most_radius_samples: f64,
    },
    /// The 2020 paper's envelope: both published frontiers, merged and then smoothed by a cubic
    /// Savitzky-Golay filter.
    Smooth {
        /// How their radius is chosen.
        radius: Radius,
        /// The filter's width.
        window_samples: usize,
    },
    /// Jarne's: the maximum of each bunch, through a zero-phase fourth-order Butterworth low-pass.
    Jarne {
        /// The length of a bunch.
        bunch_samples: usize,
        /// The filter's cutoff.
        cutoff_hz: f32,
    },
    /// The rectified wave through a zero-phase second-order Butterworth low-pass.
    Lowpass {
        /// The filter's cutoff.
        cutoff_hz: f32,
    },
    /// The root mean square over a centred window.
    Rms {
        /// Its width.
        window_samples: usize,
    },
    /// The rectified wave through a cubic Savitzky-Golay filter.
    Savgol {
        /// The filter's width.
        window_samples: usize,
    },
    /// The magnitude of the analytic signal.
    Hilbert {
        /// If given, the wave first goes through [`Method::Lowpass`], as in the thesis.
        cutoff_hz: Option<f32>,
    },
}

impl Method {
    /// The envelope of `wave`, as long as it and in line with it.
    pub fn envelope(self, wave: &[f32], sample_rate: f32) -> Result<Vec<f32>, Error> {
        if wave.is_empty() {
            return Ok(Vec::new());
        }
        let widen = |samples: &[f32], map: fn(f64) -> f64| -> Vec<f64> {
            finite(samples).iter().map(|&sample| map(sample.into())).collect()
        };
        let lowpass = |cutoff_hz: f32| {
            butterworth::zero_phase(&widen(wave, f64::abs), 2, cutoff_hz, sample_rate)
        };
        let line = |radius: Radius, most_samples: f64| {
            published::roll(&published::pulses(&finite(wave)), radius, most_samples)
                .line(wave.len())
        };
        let envelope = match self {
            Self::Adaptive { lookahead } => {
                let (timebase, mut envelope) =
                    (Timebase::audio(sample_rate), vec![0.0; wave.len()]);
                adaptive(wave, largest(wave), timebase, lookahead, &mut envelope)?;
                return Ok(envelope);
            }
            Self::Published { radius } => return Ok(line(radius, f64::INFINITY)),
            Self::Bounded { most_radius_samples } => {
                return Ok(line(Radius::Curvature, most_radius_samples));
            }
            Self::Smooth { radius, window_samples } => {
                let line = Frontiers::published(wave, radius).merged().line(wave.len());
                windows::savitzky_golay(&widen(&line, f64::abs), window_samples)
            }
            Self::Jarne { bunch_samples, cutoff_hz } => {
                let mut stairs = widen(wave, f64::abs);
                for bunch in stairs.chunks_mut(bunch_samples.max(1)) {
                    bunch.fill(bunch.iter().copied().fold(0.0, f64::max));
                }
                butterworth::zero_phase(&stairs, 4, cutoff_hz, sample_rate)?
            }
            Self::Lowpass { cutoff_hz } => lowpass(cutoff_hz)?,
            Self::Rms { window_samples } => {
                let powers =
                    windows::moving_mean(&widen(wave, |sample| sample * sample), window_samples);
                powers.into_iter().map(|power| power.max(0.0).sqrt()).collect()
            }
            Self::Savgol { window_samples } => {
                windows::savitzky_golay(&widen(wave, f64::abs), window_samples)
            }
            Self::Hilbert { cutoff_hz: Some(cutoff_hz) } => {
                Fourier::default().hilbert_magnitude(&lowpass(cutoff_hz)?)
            }
            Self::Hilbert { cutoff_hz: None } => {
                Fourier::default().hilbert_magnitude(&widen(wave, |sample| sample))
            }
        };
        Ok(envelope.into_iter().map(|level| level as f32).collect())
    }
}

/// Fills in the detector's `envelope`, in any unit. `peak` is the [`largest`] of `wave`.
pub(in crate::analysis) fn adaptive(
    wave: &[f32],
    peak: f32,
    timebase: Timebase,
    lookahead: Lookahead,
    envelope: &mut [f32],
) -> Result<(), Error> {
    let (wave, factor) = in_range(wave, peak);
    timebase.envelope(&wave, lookahead, envelope)?;
    if factor != 1.0 {
        envelope.iter_mut().for_each(|level| *level /= factor);
    }
    Ok(())
}

/// `wave` divided by its `envelope`. Where the envelope is zero or less, it is silence.
pub fn carrier(wave: &[f32], envelope: &[f32]) -> Vec<f32> {
    let ratios = wave.iter().zip(envelope).map(|(sample, &level)| sample / level.max(0.0));
    ratios.map(|ratio| if ratio.is_finite() { ratio } else { 0.0 }).collect()
}

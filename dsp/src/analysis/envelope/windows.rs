//! Smoothing over a moving window. Inputs are not empty.

use trundle_fourier::Fourier;

use crate::analysis::polynomial::{self, Ends};

/// The mean over `width` samples around each one, with the ends mirrored.
pub(super) fn moving_mean(samples: &[f64], width: usize) -> Vec<f64> {
    let (length, width) = (samples.len() as isize, width.max(1) as isize);
    let at = |index: isize| {
        let folded =
            if (0..length).contains(&index) { index } else { index.rem_euclid(2 * length) };
        samples[folded.min(2 * length - 1 - folded) as usize]
    };
    let mut sum: f64 = (0..width).map(|offset| at(offset - width / 2)).sum();
    let means = (0..length).map(|index| {
        let mean = sum / width as f64;
        sum += at(index - width / 2 + width) - at(index - width / 2);
        mean
    });
    means.collect()
}

/// Savitzky-Golay smoothing with a cubic. The width is made odd and cut to the signal's length, and
/// each end follows the cubic fitted to the window there.
pub(super) fn savitzky_golay(samples: &[f64], width: usize) -> Vec<f64> {
    let half = (width / 2).min((samples.len() - 1) / 2);
    if half < 2 {
        return samples.to_vec();
    }
    let m = half as f64;
    let divisor = (2.0 * m + 3.0) * (2.0 * m + 1.0) * (2.0 * m - 1.0) / 3.0;
    let kernel: Vec<f64> = (0..=2 * half)
        .map(|k| (3.0 * m * m + 3.0 * m - 1.0 - 5.0 * (k as f64 - m).powi(2)) / divisor)
        .collect();
    let mut smooth =
        Fourier::default().convolve(samples, &kernel)[half..][..samples.len()].to_vec();

    let x = |offset: usize| offset as f64 / m - 1.0;
    for (start, edge) in [(0, 0..half), (samples.len() - kernel.len(), half + 1..kernel.len())] {
        let points: Vec<(f64, f64)> =
            (0..kernel.len()).map(|offset| (x(offset), samples[start + offset])).collect();
        let cubic = polynomial::fit(&points, 3, Ends::Free);
        edge.for_each(|offset| smooth[start + offset] = polynomial::evaluate(&cubic, x(offset)));
    }
    smooth
}

//! The spectrum of a whole wave.

use trundle_fourier::Fourier;

/// The amplitude of each frequency in `wave`, under a Hann window. Entry `k` is `k` cycles per
/// `wave.len()` samples.
pub fn spectrum(wave: &[f32]) -> Vec<f32> {
    if wave.is_empty() {
        return Vec::new();
    }
    let (wave, length) = (super::finite(wave), wave.len() as f64);
    let windowed = wave.iter().enumerate().map(|(index, &sample)| {
        f64::from(sample) * (1.0 - (std::f64::consts::TAU * index as f64 / length).cos())
    });
    Fourier::default()
        .forward(windowed, wave.len())
        .iter()
        .map(|bin| (2.0 * bin.norm() / length) as f32)
        .collect()
}

//! Zero-phase Butterworth filters, with the ends treated as SciPy's `filtfilt` treats them.

use std::f64::consts::PI;

use crate::Error;

/// Filters `samples`, which is not empty, forwards and backwards. `order` is even.
pub(super) fn zero_phase(
    samples: &[f64],
    order: usize,
    cutoff_hz: f32,
    sample_rate: f32,
) -> Result<Vec<f64>, Error> {
    padded_by(3 * (order + 1), true, samples, order, cutoff_hz, sample_rate)
}

/// Leaves what is over or under `cutoff_hz` in a finite `wave`, at 48 dB an octave.
pub(in crate::analysis) fn keep(
    wave: &mut [f32],
    is_over: bool,
    cutoff_hz: f64,
    sample_rate: f64,
) -> Result<(), Error> {
    if wave.is_empty() {
        return Ok(());
    }
    let samples: Vec<f64> = wave.iter().map(|&sample| sample.into()).collect();
    // Room to settle in.
    let padding = (6.0 * sample_rate / cutoff_hz) as usize;
    let lows = padded_by(padding, is_over, &samples, 4, cutoff_hz as f32, sample_rate as f32)?;
    for (sample, low) in wave.iter_mut().zip(lows) {
        *sample =
            (if is_over { f64::from(*sample) - low } else { low } as f32).clamp(f32::MIN, f32::MAX);
    }
    Ok(())
}

/// Each end is continued by its mirror image. Turned over, that keeps a slope, but pins the result to the last sample.
fn padded_by(
    padding: usize,
    is_turned: bool,
    samples: &[f64],
    order: usize,
    cutoff_hz: f32,
    sample_rate: f32,
) -> Result<Vec<f64>, Error> {
    if !(cutoff_hz > 0.0 && cutoff_hz < sample_rate / 2.0) {
        return Err(Error::value(
            "the cutoff",
            format!("between 0 and {} Hz", sample_rate / 2.0),
            cutoff_hz,
        ));
    }
    let last = samples.len() - 1;
    let padding = padding.min(last);
    let image = |end: f64, sample: f64| if is_turned { 2.0 * end - sample } else { sample };
    let before = (1..=padding).rev().map(|step| image(samples[0], samples[step]));
    let after = (1..=padding).map(|step| image(samples[last], samples[last - step]));
    let mut padded: Vec<f64> = before.chain(samples.iter().copied()).chain(after).collect();

    let tangent = (PI * f64::from(cutoff_hz) / f64::from(sample_rate)).tan();
    for _direction in 0..2 {
        for section in 0..order / 2 {
            let damping = 2.0 * (PI * (2 * section + 1) as f64 / (2 * order) as f64).cos();
            filter(&mut padded, tangent, damping);
        }
        padded.reverse();
    }
    padded.truncate(padding + samples.len());
    padded.drain(..padding);
    Ok(padded)
}

/// One state-variable section, starting as if the first sample had always been there.
fn filter(samples: &mut [f64], tangent: f64, damping: f64) {
    let normal = 1.0 / (1.0 + tangent * (tangent + damping));
    let (mut band_state, mut low_state) = (0.0, samples[0]);
    for sample in samples {
        // The offset is far below hearing, and keeps a long silence out of the denormals.
        let band = (band_state + tangent * (*sample + 1e-100 - low_state)) * normal;
        *sample = low_state + tangent * band;
        (band_state, low_state) = (2.0 * band - band_state, 2.0 * *sample - low_state);
    }
}

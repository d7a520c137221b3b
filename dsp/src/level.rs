//! Decibels, and what counts as silence.

/// The level of digital silence. It is finite so that silence has a place in the geometry.
pub(crate) const SILENCE_DB: f64 = -240.0;
pub(crate) const SILENCE: f32 = 1e-12;

/// Converts decibels to an amplitude factor. Zero gives exactly one.
#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

/// Converts an amplitude to decibels. Silence gives -240 dB.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    height_db(gain) as f32
}

/// [`gain_to_db`] with the precision that keeps the detector's choices the same at any level.
#[inline]
pub(crate) fn height_db(amplitude: f32) -> f64 {
    if amplitude > SILENCE {
        f64::from(amplitude).ln() * (20.0 / std::f64::consts::LN_10)
    } else {
        SILENCE_DB
    }
}

/// The inverse of [`height_db`]: silence comes back as zero.
#[inline]
pub(crate) fn amplitude(db: f64) -> f32 {
    if db > SILENCE_DB { (db * (std::f64::consts::LOG2_10 / 20.0)).exp2() as f32 } else { 0.0 }
}

/// Makes a sample safe for arithmetic. NaN and infinity become silence, as does anything so small
/// (-480 dB) that it would lead to denormals; anything over +180 dB is clipped before it can
/// overflow. Every other sample keeps its bits.
#[inline(always)]
pub(crate) fn tame(sample: f32) -> f32 {
    const CEILING: f32 = 1e9;
    let size = sample.abs();
    let limited = if size < CEILING { size } else { CEILING };
    if (size > 1e-24) & (size <= f32::MAX) { limited.copysign(sample) } else { 0.0 }
}

/// The greater of two numbers, in one instruction. Unlike `max`, it makes no promise about NaN.
#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The largest magnitude among `samples`, ignoring NaN; zero if there are none.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| greater(sample.abs(), peak))
}

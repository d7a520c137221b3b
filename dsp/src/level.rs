//! Decibels, and what counts as silence.

/// The level of digital silence. It is finite so that silence has a place in the geometry.
pub(crate) const SILENCE_DB: f64 = -240.0;
pub(crate) const SILENCE: f32 = 1e-12;

/// A sample or a filter's state this small is dropped, before it can decay into a denormal.
pub(crate) const NEGLIGIBLE: f32 = 1e-24;

/// Converts decibels to an amplitude factor. Zero gives exactly one.
#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

const DB_PER_OCTAVE: f64 = 20.0 * std::f64::consts::LOG10_2;
const DB_PER_NEPER: f64 = 20.0 / std::f64::consts::LN_10;

/// [`db_to_gain`] for the real-time path, from -700 to 700 dB. It has no call, branch or table, so a
/// loop of it is vectorised.
#[inline(always)]
pub(crate) fn factor(db: f32) -> f32 {
    /// Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let octaves = db * (1.0 / DB_PER_OCTAVE) as f32;
    let whole = octaves + ROUNDER;
    let x = (octaves - (whole - ROUNDER)) * std::f32::consts::LN_2;
    let square = x * x;
    let higher = (1.0 / 24.0 + x * (1.0 / 120.0)) + square * (1.0 / 720.0);
    let power = 1.0 + (x + square * ((0.5 + x * (1.0 / 6.0)) + square * higher));
    f32::from_bits(power.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// Converts an amplitude to decibels. Silence gives -240 dB.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    if gain > f32::MAX { f32::INFINITY } else { height_db(gain) as f32 }
}

/// A finite amplitude as whole octaves and a factor within half an octave of one.
#[inline(always)]
fn octaves_and_rest(amplitude: f32) -> (i32, f32) {
    const LOWEST: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
    let bits = greater(amplitude, SILENCE).to_bits() as i32;
    let octaves = (bits - LOWEST) >> 23;
    (octaves, f32::from_bits((bits - (octaves << 23)) as u32))
}

/// [`gain_to_db`] of a finite number, written like [`factor`].
#[inline(always)]
pub(crate) fn decibels(gain: f32) -> f32 {
    let (octaves, rest) = octaves_and_rest(gain);
    // The inverse hyperbolic tangent of this is half the logarithm.
    let z = (rest - 1.0) / (rest + 1.0);
    let square = z * z;
    let series = (1.0 + square * (1.0 / 3.0)) + square * square * (0.2 + square * (1.0 / 7.0));
    let db = octaves as f32 * DB_PER_OCTAVE as f32 + (2.0 * DB_PER_NEPER) as f32 * z * series;
    if gain > SILENCE { db } else { SILENCE_DB as f32 }
}

/// How far under the truth [`rough_decibels`] can be, with a little to spare.
pub(crate) const ROUGHNESS_DB: f32 = 0.6;

/// [`decibels`] along a straight line in each octave.
#[inline(always)]
pub(crate) fn rough_decibels(gain: f32) -> f32 {
    let steps = greater(gain, SILENCE).to_bits() as i32 - 1f32.to_bits() as i32;
    steps as f32 * (DB_PER_OCTAVE / f64::from(1 << 23)) as f32
}

/// [`decibels`] with the precision that keeps the detector's choices the same
/// at any level.
#[inline(always)]
pub(crate) fn height_db(amplitude: f32) -> f64 {
    let (octaves, rest) = octaves_and_rest(amplitude);
    let z = (f64::from(rest) - 1.0) / (f64::from(rest) + 1.0);
    let (square, fourth) = (z * z, (z * z) * (z * z));
    let higher = (0.2 + square * (1.0 / 7.0)) + fourth * (1.0 / 9.0 + square * (1.0 / 11.0));
    let series = (1.0 + square * (1.0 / 3.0)) + fourth * higher;
    let db = f64::from(octaves) * DB_PER_OCTAVE + 2.0 * DB_PER_NEPER * z * series;
    if amplitude > SILENCE { db } else { SILENCE_DB }
}

/// The inverse of [`height_db`], written like [`factor`]. Silence comes back as zero.
#[inline(always)]
pub(crate) fn amplitude(db: f64) -> f32 {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let octaves = db * (1.0 / DB_PER_OCTAVE);
    let whole = octaves + ROUNDER;
    let x = (octaves - (whole - ROUNDER)) * std::f64::consts::LN_2;
    let (square, fourth) = (x * x, (x * x) * (x * x));
    let low = (1.0 + x) + square * (0.5 + x * (1.0 / 6.0));
    let middle = (1.0 / 24.0 + x * (1.0 / 120.0)) + square * (1.0 / 720.0 + x * (1.0 / 5040.0));
    let power = low + fourth * (middle + fourth * (1.0 / 40_320.0 + x * (1.0 / 362_880.0)));
    let amplitude = f64::from_bits(power.to_bits().wrapping_add(whole.to_bits() << 52));
    if db > SILENCE_DB { amplitude as f32 } else { 0.0 }
}

/// Makes a sample safe for arithmetic. NaN and infinity become silence, as does anything so small
/// (-480 dB) that it would lead to denormals; anything over +180 dB is clipped before it can
/// overflow. Every other sample keeps its bits.
#[inline(always)]
pub(crate) fn tame(sample: f32) -> f32 {
    const CEILING: f32 = 1e9;
    const LEAST: u32 = NEGLIGIBLE.to_bits() + 1;
    // One comparison finds both ends, since what is under the least wraps round.
    let is_usable = sample.abs().to_bits().wrapping_sub(LEAST) <= f32::MAX.to_bits() - LEAST;
    if is_usable { lesser(greater(sample, -CEILING), CEILING) } else { 0.0 }
}

/// The greater of two numbers, in one instruction. Unlike `max`, it makes no promise about NaN.
#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The lesser of two numbers, in the same way.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The largest magnitude among `samples`, ignoring NaN; zero if there are none.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // Floats that are not negative sort as their bits do, and an integer maximum is vectorised.
    let bits = samples.iter().map(|sample| greater(sample.abs(), 0.0).to_bits() as i32);
    f32::from_bits(bits.fold(0, i32::max) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agree_with_the_library() {
        assert_eq!((factor(0.0), height_db(1.0), decibels(1.0)), (1.0, 0.0, 0.0));
        assert_eq!(decibels(0.0), SILENCE_DB as f32);
        for db in (-2300..2000).map(|step| step as f32 * 0.1003) {
            let gain = db_to_gain(db);
            // At 200 dB, the rounding of the exponent alone is this much.
            assert!((factor(db) / gain - 1.0).abs() < 2e-6, "{db}");
            assert!((-0.001..0.9 * ROUGHNESS_DB).contains(&(db - rough_decibels(gain))), "{db}");
            // Two roundings of the result.
            let slack_db = 1e-6 + 2.0 * f32::EPSILON * db.abs();
            assert!((decibels(gain) - height_db(gain) as f32).abs() < slack_db, "{db}");
            assert!((height_db(gain) - 20.0 * f64::from(gain).log10()).abs() < 1e-8, "{db}");
            assert_eq!(amplitude(height_db(gain)), gain);
        }
    }
}

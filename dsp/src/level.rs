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

/// Places to an octave in the tables. Each cell waits for these functions several times over, and a
/// table leaves them a series short enough to halve that wait.
const PLACES: usize = 256;
const DB_PER_OCTAVE: f64 = 20.0 * std::f64::consts::LOG10_2;
const DB_PER_NEPER: f64 = 20.0 / std::f64::consts::LN_10;

/// Two to the power of each place's share of an octave.
static POWERS: [f32; PLACES] = {
    let (mut table, mut place) = ([0.0; PLACES], 0);
    while place < PLACES {
        let (mut sum, mut order) = (1.0, 20.0);
        while order > 0.0 {
            sum = 1.0 + sum * std::f64::consts::LN_2 * place as f64 / (PLACES as f64 * order);
            order -= 1.0;
        }
        table[place] = sum as f32;
        place += 1;
    }
    table
};

/// The reciprocal and the level in dB of even steps from one to two.
static LEVELS: [[f64; 2]; PLACES] = {
    let (mut table, mut place) = ([[0.0; 2]; PLACES], 0);
    while place < PLACES {
        let value = 1.0 + place as f64 / PLACES as f64;
        // The inverse hyperbolic tangent of this is half the logarithm.
        let z = (value - 1.0) / (value + 1.0);
        let (mut sum, mut order) = (0.0, 41.0);
        while order > 0.0 {
            sum = 1.0 / order + z * z * sum;
            order -= 2.0;
        }
        table[place] = [1.0 / value, 2.0 * DB_PER_NEPER * z * sum];
        place += 1;
    }
    table
};

/// [`db_to_gain`] for the real-time path, from -700 to 700 dB. It makes no call.
#[inline(always)]
pub(crate) fn factor(db: f32) -> f32 {
    /// Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    const NEPERS: f32 = std::f32::consts::LN_2 / PLACES as f32;
    let places = db * (PLACES as f64 / DB_PER_OCTAVE) as f32;
    let whole = places + ROUNDER;
    let octaves = (whole.to_bits() / PLACES as u32) << 23;
    let power =
        f32::from_bits(POWERS[whole.to_bits() as usize % PLACES].to_bits().wrapping_add(octaves));
    let rest = places - (whole - ROUNDER);
    power * ((1.0 + NEPERS * rest) + (0.5 * NEPERS * NEPERS) * (rest * rest))
}

/// Converts an amplitude to decibels. Silence gives -240 dB.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    if gain > f32::MAX { f32::INFINITY } else { height_db(gain) as f32 }
}

/// [`gain_to_db`] of a finite number, for the real-time path.
#[inline(always)]
pub(crate) fn decibels(gain: f32) -> f32 {
    height_db(gain) as f32
}

/// [`decibels`] with the precision that keeps the detector's choices the same
/// at any level.
#[inline(always)]
pub(crate) fn height_db(amplitude: f32) -> f64 {
    const SPARE_BITS: u32 = 23 - PLACES.ilog2();
    if amplitude > SILENCE {
        let bits = amplitude.to_bits();
        let [reciprocal, db] = LEVELS[(bits >> SPARE_BITS) as usize % PLACES];
        let x = f64::from(bits % (1 << SPARE_BITS)) * (reciprocal / f64::from(1 << 23));
        let whole_db = f64::from((bits >> 23) as i32 - 127) * DB_PER_OCTAVE + db;
        (whole_db + DB_PER_NEPER * x) + (x * x) * (x * (DB_PER_NEPER / 3.0) - DB_PER_NEPER / 2.0)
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
        assert_eq!((factor(0.0), height_db(1.0)), (1.0, 0.0));
        for db in (-2300..2000).map(|step| step as f32 * 0.1003) {
            let gain = db_to_gain(db);
            // At 200 dB, the rounding of the exponent alone is this much.
            assert!((factor(db) / gain - 1.0).abs() < 2e-6, "{db}");
            assert!((height_db(gain) - 20.0 * f64::from(gain).log10()).abs() < 1e-8, "{db}");
        }
    }
}

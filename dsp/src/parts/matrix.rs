//! Mixing of a stereo pair into another.

use super::glide::Glide;

/// Left from left, left from right, right from left, right from right.
pub(crate) type Weights = [f32; 4];
pub(crate) const UNCHANGED: Weights = [1.0, 0.0, 0.0, 1.0];
pub(crate) const MID: Weights = [0.5; 4];

/// Mixes `length` frames of the first two `rows` in place.
#[inline(always)]
pub(crate) fn mix<const N: usize>(weights: &mut Glide<4>, rows: &mut [[f32; N]], length: usize) {
    if let [left, right, ..] = rows
        && weights.settled() != Some(UNCHANGED)
    {
        weights.along(left[..length].iter_mut().zip(right), |[a, b, c, d], (left, right)| {
            (*left, *right) = (a * *left + b * *right, c * *left + d * *right);
        });
        weights.skip(length);
    }
}

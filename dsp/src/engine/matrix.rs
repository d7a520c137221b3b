//! Mixing of a stereo pair into another.

use super::glide::Glide;

/// Left and right, of equal length.
pub(super) type Pair<'a> = [&'a mut [f32]; 2];

/// Left from left, left from right, right from left, right from right.
pub(super) type Weights = [f32; 4];
pub(super) const UNCHANGED: Weights = [1.0, 0.0, 0.0, 1.0];
pub(super) const MID: Weights = [0.5; 4];

/// Mixes `pair` in place.
#[inline(always)]
pub(super) fn mix(weights: &mut Glide<4>, [left, right]: &mut Pair) {
    let frames = left.iter_mut().zip(right.iter_mut());
    let apply = |[a, b, c, d]: Weights, (left, right): (&mut f32, &mut f32)| {
        (*left, *right) = (a * *left + b * *right, c * *left + d * *right);
    };
    match weights.settled() {
        Some(UNCHANGED) => {}
        Some(settled) => frames.for_each(|frame| apply(settled, frame)),
        None => frames.for_each(|frame| apply(weights.advance(), frame)),
    }
}

/// The first `length` frames of two buffers.
#[inline(always)]
pub(super) fn first<const N: usize>(buffers: &mut [[f32; N]; 2], length: usize) -> Pair<'_> {
    let [left, right] = buffers;
    [&mut left[..length], &mut right[..length]]
}

//! The cells that go through a stage together.
//!
//! Each step of a cell waits for the one before it, so a processor is kept busy only by doing that
//! step for several cells. A step with no memory then also fills the vectors.

/// The most cells in a batch of the engine.
pub(crate) const BATCH: usize = 16;

/// A value for each cell, oldest first. Those past the batch's count are worked on too, so they must
/// be ordinary numbers, but they mean nothing.
pub(crate) type Batch = [f32; BATCH];

/// A value for each index. Unlike `array::from_fn` it is always inlined, and so vectorised. Mark
/// `value` so too if a profile shows that it is not.
#[inline(always)]
pub(crate) fn each<T: Copy + Default, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    for (index, place) in values.iter_mut().enumerate() {
        *place = value(index);
    }
    values
}

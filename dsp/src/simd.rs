//! Chooses vector instructions at run time, so that one binary suits every processor.
//!
//! Only code that is inlined into [`widest!`] gets them, so what a stage's own loops call is marked
//! `#[inline(always)]`. Nothing else is: one large function takes the compiler minutes, and runs no
//! faster. No operation is fused or reordered, so every choice gives the same bits.

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{Level, f32x4, f32x8, f32x16, f64x4, i32x8};

/// The values in a vector.
pub(crate) const VECTOR: usize = 8;

/// What this processor has. The first call may wait for another thread, so whatever uses
/// [`widest!`] on the audio thread calls this when it is made.
pub(crate) fn detect() -> Level {
    #[cfg(test)]
    if tests::IS_PORTABLE.get() {
        return Level::baseline();
    }
    Level::new()
}

/// Runs `$work` with `$simd` for the widest vectors that there are, in a function of its own. Of x86's four
/// levels it compiles two.
macro_rules! widest {
    ($simd:ident => $work:expr) => {{
        let level = $crate::simd::detect();
        #[cfg(target_arch = "x86_64")]
        if let Some($simd) = level.as_avx2() {
            $crate::simd::apart($simd, #[inline(always)] || $work)
        } else if let Some($simd) = level.as_sse2() {
            $crate::simd::apart($simd, #[inline(always)] || $work)
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, $simd => $crate::simd::apart($simd, #[inline(always)] || $work))
    }};
}
pub(crate) use widest;

#[inline(never)]
pub(crate) fn apart<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}

/// The vector that starts at `start`.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], start: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[start..start + VECTOR])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x8<S>, values: &mut [f32], start: usize) {
    vector.store_slice(&mut values[start..start + VECTOR]);
}

/// Clears the values that are no larger than `least`.
#[inline(always)]
pub(crate) fn above<S: Simd>(values: f32x8<S>, least: f32) -> f32x8<S> {
    values.abs().simd_gt(least).select(values, f32x8::splat(values.simd, 0.0))
}

/// The largest magnitude among a few tame `samples`.
#[inline(always)]
pub(crate) fn short_peak<S: Simd>(simd: S, samples: &[f32]) -> f32 {
    let Some(last) = samples.len().checked_sub(VECTOR) else { return crate::peak(samples) };
    // Magnitudes sort as their bits do, and integers are compared sooner.
    let mut most = i32x8::splat(simd, 0);
    for vector in 0..samples.len().div_ceil(VECTOR) {
        most = most.max(load(simd, samples, last.min(vector * VECTOR)).abs().bitcast::<i32x8<S>>());
    }
    f32::from_bits(most.reduce_max() as u32)
}

/// Runs `work` with a cell's `length`. For those at 44.1 and 48 kHz it is compiled again with no loops
/// over the cell left.
#[inline(always)]
pub(crate) fn unrolled<T>(length: usize, work: impl FnOnce(usize) -> T) -> T {
    match length {
        21 => work(21),
        24 => work(24),
        _ => work(length),
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::{Demo, Engine, Id, Settings};

    thread_local! {
        pub static IS_PORTABLE: Cell<bool> = const { Cell::new(false) };
    }

    #[test]
    fn the_widest_vectors_give_the_bits_of_the_portable_code() {
        let (demo, mut random) = (Demo::new(44_100.0), fastrand::Rng::with_seed(1));
        for _ in 0..60 {
            let mut settings = Settings::default();
            for &id in Id::ALL.iter().filter(|&&id| id != Id::Bypass) {
                let (min, max) = id.parameter().range();
                if random.u8(..3) == 0 {
                    settings.set(id, min + random.f32() * (max - min));
                }
            }
            let [widest, portable] = [false, true].map(|is_portable| {
                IS_PORTABLE.set(is_portable);
                let [mut left, mut right] =
                    demo.main.each_ref().map(|channel| channel[..30_000].to_vec());
                Engine::new(44_100.0, &settings)
                    .unwrap()
                    .process(&mut [&mut left, &mut right], &[&demo.key, &demo.main[1]]);
                [left, right]
            });
            assert!(widest == portable, "{settings:?}");
        }
    }
}

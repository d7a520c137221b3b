//! Chooses vector instructions at run time, so that one binary suits every processor.

/// Runs `work`, compiled for the widest vectors that this processor has. Only code that is inlined
/// into `work` benefits, which is why the real-time path is marked `#[inline(always)]`. No
/// operation is fused or reordered, so the results are the same bits either way.
#[inline(always)]
pub(crate) fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just reported AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}

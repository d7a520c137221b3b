//! Catches the panics of decoders.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};

/// A damaged file must not bring the program down, even where a decoder panics on it.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    let was_decoding = IS_DECODING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(was_decoding);
    outcome.map_err(|_| anyhow!("it is too damaged to decode"))
}

thread_local! {
    static IS_DECODING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Whether a panic on this thread will be caught and returned as an error. For panic hooks.
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}

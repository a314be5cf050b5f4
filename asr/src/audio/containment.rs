//! A damaged file may make another crate's decoder panic. That costs the file, not the gateway.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::AudioError;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// For a panic hook: whether a panic on this thread will be turned into an [`AudioError`].
pub fn is_panic_contained() -> bool {
    IS_DECODING.get()
}

/// After an error, whatever `decode` used must not be used again.
pub(super) fn contained<T>(
    decode: impl FnOnce() -> Result<T, AudioError>,
) -> Result<T, AudioError> {
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(AudioError::Damaged("its decoder broke down".into())))
}

#[cfg(test)]
#[test]
fn a_decoder_that_panics_gives_an_error() {
    let outcome = contained::<()>(|| panic!("contained: {}", is_panic_contained()));
    assert!(matches!(outcome, Err(AudioError::Damaged(_))) && !is_panic_contained());
}

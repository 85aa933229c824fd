//! The way into the library: turns errors and panics into a status and a message.

use super::environment::as_guest;
use super::status::{self, DICG_OK};
use crate::{Error, Result};
use libc::c_char;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Longer messages are cut.
const MESSAGE_BYTES: usize = 512;

thread_local! {
    // A plain array has no destructor, which would keep the library from being unloaded, and
    // storing into it cannot fail.
    static LAST_ERROR: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

fn record(error: &Error) -> i32 {
    let (message, mut bytes) = (error.message(), [0; MESSAGE_BYTES]);
    let len = (0..MESSAGE_BYTES).rfind(|&len| message.is_char_boundary(len)).unwrap_or(0);
    bytes[..len].copy_from_slice(&message.as_bytes()[..len]);
    LAST_ERROR.set(bytes);
    status::of_error(error.kind())
}

/// Runs the body of an exported function that chooses its own status.
pub(super) fn guard_status(body: impl FnOnce() -> Result<i32>) -> i32 {
    as_guest(|| {
        let outcome =
            catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(Error::panic(&*panic)));
        outcome.unwrap_or_else(|error| record(&error))
    })
}

/// Runs the body of an exported function.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    guard_status(|| body().map(|()| DICG_OK))
}

/// This thread's last failure, in words; empty if it has had none. Never NULL. The text belongs to
/// the library and holds until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_last_error() -> *const c_char {
    LAST_ERROR.with(|text| text.as_ptr().cast())
}

/// The library's version as "major.minor.patch", in static storage.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

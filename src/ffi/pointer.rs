//! Every conversion of a caller's pointer, with the checks that can be made on it.
//!
//! Safety, for all of them: a non-NULL pointer is valid for the given length for as long as the
//! result is used, as the header demands.

use super::environment::as_host;
use super::guard::guard;
use crate::error::{Result, fail};
use crate::kernel::require;
use libc::{c_char, c_void};
use std::ffi::CStr;

pub(super) fn checked<T>(name: &str, pointer: *const T) -> Result<()> {
    if pointer.is_null() {
        fail!(Invalid, "{name} is NULL");
    }
    if !pointer.is_aligned() {
        fail!(Invalid, "{name} is not aligned to {} bytes", align_of::<T>());
    }
    Ok(())
}

pub(super) unsafe fn handle<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    checked(name, pointer)?;
    Ok(unsafe { &*pointer })
}

/// An array of `len` items; an empty one may be NULL.
pub(super) unsafe fn array<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    if len > require::MAX_SIZE {
        require::within_limit(&format!("the length of {name}"), len)?;
    }
    checked(name, pointer)?;
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// An array that the caller may leave out by passing NULL.
pub(super) unsafe fn optional<'a, T>(
    name: &str,
    pointer: *const T,
    len: usize,
) -> Result<Option<&'a [T]>> {
    if pointer.is_null() { Ok(None) } else { unsafe { array(name, pointer, len) }.map(Some) }
}

pub(super) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    checked(name, pointer)?;
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str().or_else(|_| fail!(Invalid, "{name} {text:?} is not UTF-8"))
}

/// Stores one result. The caller's memory may be uninitialised, so no reference to it is made.
pub(super) unsafe fn put<T>(name: &str, out: *mut T, value: T) -> Result<()> {
    checked(name, out)?;
    unsafe { out.write(value) };
    Ok(())
}

/// Stores an array of results, whose length the caller gave as `len`.
pub(super) unsafe fn put_array<T: Copy>(
    name: &str,
    out: *mut T,
    len: usize,
    values: &[T],
) -> Result<()> {
    require::length(name, len, values.len())?;
    if len > 0 {
        checked(name, out)?;
        unsafe { out.copy_from(values.as_ptr(), len) };
    }
    Ok(())
}

/// The whole of an exported constructor: builds the object and hands the caller its handle.
pub(super) unsafe fn give<T, H: From<T>>(
    out: *mut *mut H,
    build: impl FnOnce() -> Result<T>,
) -> i32 {
    guard(|| {
        checked("out", out)?;
        let handle = Box::new(H::from(build()?));
        unsafe { put("out", out, Box::into_raw(handle)) }
    })
}

/// The whole of an exported destructor, for a handle from [`give`].
pub(super) unsafe fn release<H>(handle: *mut H) {
    if !handle.is_null() {
        guard(|| {
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

/// The caller's context for a callback. Whether threads may share it is the caller's business.
#[derive(Clone, Copy)]
pub(super) struct UserData(pub(super) *mut c_void);

// SAFETY: the library only hands the pointer back, on the thread that called it.
unsafe impl Send for UserData {}
// SAFETY: as for `Send`.
unsafe impl Sync for UserData {}

impl UserData {
    /// A closure that calls this captures the whole wrapper, not the bare pointer.
    pub(super) fn get(self) -> *mut c_void {
        self.0
    }
}

pub(super) fn function<F>(name: &str, function: Option<F>) -> Result<F> {
    function.map_or_else(|| fail!(Invalid, "{name} is NULL"), Ok)
}

/// Makes the `call` of a callback, and gives its return value a meaning.
pub(super) fn succeeds(call: impl FnOnce() -> i32) -> Result<(), crate::CallbackError> {
    match as_host(call) {
        0 => Ok(()),
        code => Err(format!("it returned {code}").into()),
    }
}

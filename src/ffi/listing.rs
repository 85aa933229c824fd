//! The names of options, results, statuses and steps.

use super::guard::guard;
use super::pointer::{checked, put};
use super::status::{ENDINGS, STEPS};
use crate::error::{Result, fail};
use crate::solver::{options::OPTIONS, results::RESULTS};
use libc::{c_char, size_t};
use std::ffi::CStr;

fn entry<T>(table: &[T], index: usize) -> Result<&T> {
    table
        .get(index)
        .map_or_else(|| fail!(Invalid, "index is {index}; it must be below {}", table.len()), Ok)
}

unsafe fn put_texts<const N: usize>(
    texts: [(&str, *mut *const c_char, &'static CStr); N],
) -> Result<()> {
    texts.iter().try_for_each(|&(name, out, _)| checked(name, out))?;
    texts.iter().try_for_each(|&(name, out, text)| unsafe { put(name, out, text.as_ptr()) })
}

/// The number of options.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_option_count() -> size_t {
    OPTIONS.len()
}

/// Describes the option at index, which is below dicg_option_count(), in static strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_option_info(
    index: size_t,
    name: *mut *const c_char,
    default_value: *mut *const c_char,
    help: *mut *const c_char,
) -> i32 {
    guard(|| {
        let option = entry(&OPTIONS, index)?;
        unsafe {
            put_texts([
                ("name", name, option.name),
                ("default_value", default_value, option.default),
                ("help", help, option.help),
            ])
        }
    })
}

/// The number of results that dicg_solver_get_number knows.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_result_count() -> size_t {
    RESULTS.len()
}

/// Describes the result at index, which is below dicg_result_count(), in static strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_result_info(
    index: size_t,
    name: *mut *const c_char,
    help: *mut *const c_char,
) -> i32 {
    guard(|| {
        let result = entry(&RESULTS, index)?;
        unsafe { put_texts([("name", name, result.name), ("help", help, result.help)]) }
    })
}

/// How a solve with this status ended, in a few words and in static storage. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_status_text(status: i32) -> *const c_char {
    let ending = ENDINGS.iter().find(|ending| ending.0 == status).map(|ending| ending.1.text());
    ending.unwrap_or(if status < 0 { c"error" } else { c"unknown" }).as_ptr()
}

/// The name of a DICG_STEP_ constant, as in the log, in static storage. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn dicg_step_text(step: i32) -> *const c_char {
    STEPS.iter().find(|entry| entry.0 == step).map_or(c"unknown", |entry| entry.1.text()).as_ptr()
}

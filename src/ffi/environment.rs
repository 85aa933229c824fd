//! Keeps the host's floating-point environment and the library's apart.
//!
//! The library needs the default one: rounding to nearest, subnormal numbers, and no traps. Rust code
//! may not change the environment under itself, so each change is one block of assembly that also
//! makes the call and changes back. The Rust code that runs in the host's environment only passes
//! arguments on, and does no arithmetic. Threads inherit the library's, or begin with the default.

use super::registers::{State, call_in};
use std::cell::Cell;

thread_local! {
    /// As of this thread's innermost call into the library, and the callbacks that it has made.
    static HOST: Cell<*mut State> = const { Cell::new(std::ptr::null_mut()) };
}

/// Runs `body`, which must not unwind, in the default environment.
pub(super) fn as_guest<T>(body: impl FnOnce() -> T) -> T {
    let (mut host, mut own) = (State::DEFAULT, State::DEFAULT);
    let outer = HOST.replace(&raw mut host);
    // SAFETY: both states outlive the call.
    let outcome = unsafe { switch(&raw mut host, &raw mut own, body) };
    HOST.set(outer);
    outcome
}

/// Runs a `callback` in the host's environment. What it changes there, flags included, stays.
pub(super) fn as_host<T>(callback: impl FnOnce() -> T) -> T {
    let (host, mut own) = (HOST.get(), State::DEFAULT);
    // SAFETY: `as_guest` keeps the state alive for as long as the pointer is set.
    if host.is_null() { callback() } else { unsafe { switch(&raw mut own, host, callback) } }
}

unsafe fn switch<T, F: FnOnce() -> T>(outer: *mut State, inner: *mut State, work: F) -> T {
    let (mut work, mut outcome) = (Some(work), None);
    unsafe { call_in(outer, inner, &mut || outcome = work.take().map(|work| work())) };
    outcome.expect("the work is called once")
}

//! Keeps the host's floating-point environment and the library's apart.
//!
//! The library needs the default one: rounding to nearest, subnormal numbers, and no traps. Rust code
//! may not change the environment under itself, so each change is one block of assembly that also
//! makes the call and changes back. The Rust code that runs in the host's environment only passes
//! arguments on, and does no arithmetic. Threads inherit the library's, or begin with the default.

use super::registers::{State, call_in};
use std::cell::Cell;

thread_local! {
    /// Of the call whose code is running. It is set whenever the library takes over, since a callback
    /// may have made calls of its own, or switched to a coroutine that did.
    static HOST: Cell<*mut State> = const { Cell::new(std::ptr::null_mut()) };
}

// Not inlined, so that a coroutine that wakes on another thread finds that thread's variable.
#[inline(never)]
fn exchange_host(host: *mut State) -> *mut State {
    HOST.replace(host)
}

/// Runs `body`, which must not unwind, in the default environment.
pub(super) fn as_guest<T>(body: impl FnOnce() -> T) -> T {
    let (mut host, mut own) = (State::DEFAULT, State::DEFAULT);
    let outer = exchange_host(&raw mut host);
    // SAFETY: both states outlive the call.
    let outcome = unsafe { switch(&raw mut host, &raw mut own, body) };
    // Null, unless a signal handler made this call in the middle of another.
    exchange_host(outer);
    outcome
}

/// Runs a `callback` in the host's environment. What it changes there, flags included, stays.
pub(super) fn as_host<T>(callback: impl FnOnce() -> T) -> T {
    let (host, mut own) = (exchange_host(std::ptr::null_mut()), State::DEFAULT);
    // SAFETY: the pointer is to the frame of the `as_guest` that led here.
    let outcome =
        if host.is_null() { callback() } else { unsafe { switch(&raw mut own, host, callback) } };
    exchange_host(host);
    outcome
}

unsafe fn switch<T, F: FnOnce() -> T>(outer: *mut State, inner: *mut State, work: F) -> T {
    let (mut work, mut outcome) = (Some(work), None);
    unsafe { call_in(outer, inner, &mut || outcome = work.take().map(|work| work())) };
    outcome.expect("the work is called once")
}

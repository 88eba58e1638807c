//! The threads that work runs on: their stacks are deep, and their panics become messages.

use std::thread::{Builder, Scope, ScopedJoinHandle};

use super::memory;

/// The stack of a worker thread. Only the pages that it touches are paid for.
const STACK_BYTES: usize = 1 << 30;

/// Runs `work` on a scoped thread whose stack holds the deepest input that the limits allow.
pub(crate) fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    deep_thread().spawn_scoped(scope, work)
}

pub(crate) fn deep_thread() -> Builder {
    Builder::new().stack_size(STACK_BYTES.min(memory::largest_stack()))
}

/// Turns a panic, which is a fault of ours, into a message for the user.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        internal_error(text.unwrap_or("a panic"))
    })
}

pub(crate) fn internal_error(fault: &str) -> String {
    format!("internal error, please report it: {fault}")
}

#[cfg(test)]
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| spawn_deep(scope, work).unwrap().join().unwrap())
}

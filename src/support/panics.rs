//! Calls into libraries that panic on input which they do not expect.

/// The name of the threads whose panics are caught and reported as errors, so that a program's
/// panic hook can keep quiet about them.
pub const PANIC_CATCHING_THREAD: &str = "purlin-contained";

/// Runs `work` on a thread of its own. Returns `None` if it panics, or the thread cannot start.
pub fn catch_panic<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name(PANIC_CATCHING_THREAD.into()).stack_size(64 << 20);
        thread.spawn_scoped(scope, work).ok()?.join().ok()
    })
}

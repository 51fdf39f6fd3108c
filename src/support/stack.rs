//! Lets code recurse up to the limits on nesting, whatever stack the caller has.

use std::thread;

use super::error::Result;

/// The size of the stack. Only the part that is used takes memory. The deepest case is a JSON-LD
/// context whose 10,000 terms define one another. Each takes 2.5 kB, or 16 kB in unoptimised code.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 256 << 20 } else { 32 << 20 };

/// Runs `work` on a thread with a large stack, and waits for it.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // The thread takes the caller's name, by which a panic hook knows whether panics are caught.
    let name = thread::current().name().unwrap_or_default().to_owned();
    thread::scope(|scope| {
        let thread = thread::Builder::new().name(name).stack_size(STACK_BYTES);
        thread
            .spawn_scoped(scope, work)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

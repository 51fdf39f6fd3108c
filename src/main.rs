//! The `purlin` command.

mod cli;

use std::process::ExitCode;

/// The parsers of XML and SPARQL recurse, up to the limit on nesting.
const STACK_BYTES: usize = 128 << 20;

fn main() -> ExitCode {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some(purlin::CONTAINED_THREAD) {
            report(panic);
        }
    }));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(cli::main);
    thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(ExitCode::from(2))
}

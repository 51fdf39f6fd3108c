//! The command line. Each command has a file that parses arguments, calls the library and prints.

mod commands;
mod history;
mod input;
mod merging;
mod output;
mod server;
mod table;
mod ui;

use std::process::ExitCode;

use clap::Parser;

use self::commands::Command;
use self::ui::Ui;
use crate::support::panics::PANIC_CATCHING_THREAD;

/// The parsers of XML and SPARQL recurse, up to the limit on nesting.
const STACK_BYTES: usize = 128 << 20;

/// Building models as linked data.
///
/// Exit status: 0 for success, 1 for a negative answer (not conformant, conflicts), 2 for an error.
#[derive(Parser)]
#[command(name = "purlin", version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Outcome {
    Success,
    Negative,
}

impl Outcome {
    fn positive_if(condition: bool) -> Self {
        if condition { Self::Success } else { Self::Negative }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some(PANIC_CATCHING_THREAD) {
            report(panic);
        }
    }));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
    match thread {
        Ok(thread) => thread.join().unwrap_or(ExitCode::from(2)),
        // Under a tight cap on memory, all but the deepest input still fits the ordinary stack.
        Err(_) => run(),
    }
}

fn run() -> ExitCode {
    let mut ui = Ui::new();
    let result = Arguments::parse().command.run(&mut ui);
    ui.show_warnings();
    match result {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Negative) => ExitCode::from(1),
        Err(error) => {
            ui.show_error(&error);
            ExitCode::from(2)
        }
    }
}

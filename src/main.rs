//! The `purlin` command.

fn main() -> std::process::ExitCode {
    purlin::command_line()
}

//! The `purlin` command.

#[global_allocator]
static ALLOCATOR: purlin::ExitWhenExhausted = purlin::ExitWhenExhausted;

fn main() -> std::process::ExitCode {
    purlin::command_line()
}

use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::Ui;

mod check;
mod export;
mod import;

/// Check, import and export ICDD containers (ISO 21597)
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Check(check::Args),
    Import(import::Args),
    Export(export::Args),
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    match args.command {
        Command::Check(args) => check::run(ui, args),
        Command::Import(args) => import::run(ui, args),
        Command::Export(args) => export::run(ui, args),
    }
}

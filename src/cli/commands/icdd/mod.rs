use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::Ui;

mod check;
mod export;
mod import;

commands! {
    Check check,
    Import import,
    Export export,
}

/// Check, import and export ICDD containers (ISO 21597)
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.command.run(ui)
}

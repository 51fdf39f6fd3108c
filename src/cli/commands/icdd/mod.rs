use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::Ui;

mod check;
mod export;
mod extract;
mod import;
mod list;
mod pack;

commands! {
    Pack pack,
    List list,
    Extract extract,
    Check check,
    Import import,
    Export export,
}

/// Pack, list, extract, check, import and export ICDD containers (ISO 21597)
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.command.run(ui)
}

use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::Ui;

mod add;
mod config;
mod derive;
mod list;
mod rm;

commands! {
    Derive derive,
    Add add,
    List list,
    Rm rm,
    Config config,
}

/// Link the elements of different models
///
/// The links are the item `links`. Commands that change it stage their result, and those that read
/// it see what is staged. An element is GLOBALID, or MODEL:GLOBALID where several models have it.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.command.run(ui)
}

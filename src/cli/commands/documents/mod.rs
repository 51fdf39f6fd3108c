use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::Ui;

mod get;
mod link;
mod links;
mod list;
mod replace;
mod rm;
mod unlink;

commands! {
    List list,
    Get get,
    Replace replace,
    Rm rm,
    Link link,
    Links links,
    Unlink unlink,
}

/// List, replace, remove and link documents
///
/// A document is a file that `purlin add` has kept byte for byte, or a file of an imported container,
/// which is named CONTAINER/PATH. Commands that change something stage their result, and those that
/// read see what is staged.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.command.run(ui)
}

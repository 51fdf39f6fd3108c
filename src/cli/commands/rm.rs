use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Stage the removal of an item
///
/// Its earlier versions stay in the history.
#[derive(clap::Args)]
pub struct Args {
    /// The item
    name: String,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    repository()?.remove(&args.name)?;
    ui.line(format!("Staged {} (removed)", args.name))?;
    Ok(Outcome::Success)
}

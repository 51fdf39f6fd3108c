use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Stage the removal of a document
///
/// Links to it are no longer exported.
#[derive(clap::Args)]
pub struct Args {
    /// The document
    name: String,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    repository()?.documents().remove(&args.name, &mut ui.warnings)?;
    ui.line(format!("Staged {} (removed)", args.name))?;
    Ok(Outcome::Success)
}

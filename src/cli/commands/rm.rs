use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Stage the removal of an item
///
/// Its earlier versions stay in the history.
#[derive(clap::Args)]
pub struct Args {
    /// The item, or a document of an imported container as CONTAINER/PATH
    name: String,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let is_document = repository.repo.revision("")?.stored_document(&args.name)?.is_some();
    if is_document || args.name.contains('/') {
        repository.documents().remove(&args.name, &mut ui.warnings)?;
    } else {
        repository.remove(&args.name)?;
    }
    ui.line(format!("Staged {} (removed)", args.name))?;
    Ok(Outcome::Success)
}

use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Remove a link
#[derive(clap::Args)]
pub struct Args {
    /// The link's id, or the start of it
    id: String,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let link = repository()?.documents().unlink(&args.id)?;
    ui.line(format!("Staged the removal of the link {}", link.id))?;
    Ok(Outcome::Success)
}

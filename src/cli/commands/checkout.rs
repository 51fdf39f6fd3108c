use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Switch to a branch or a revision
///
/// No file changes, since there is no working tree. `purlin get` writes one.
#[derive(clap::Args)]
pub struct Args {
    /// The branch or revision [default with -b: HEAD]
    #[arg(value_name = "REV", required_unless_present = "branch")]
    revision: Option<String>,

    /// Start a branch of this name there, and switch to it
    #[arg(short, long, value_name = "NAME")]
    branch: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    repository.checkout(args.revision.as_deref().unwrap_or("HEAD"), args.branch.as_deref())?;
    let status = repository.status()?;
    let place = status.branch.map_or("no branch".to_owned(), |name| format!("branch {name}"));
    ui.line(format!("On {place}, at {:.10}", status.head.unwrap_or_default()))?;
    Ok(Outcome::Success)
}

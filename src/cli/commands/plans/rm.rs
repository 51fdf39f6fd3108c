use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Remove a plan with its links, or one of its indexes
///
/// The history keeps them. A superseded index needs no removal.
#[derive(clap::Args)]
pub struct Args {
    /// The plan's number
    plan: String,

    /// Only this index
    #[arg(long)]
    index: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    repository()?.plans().remove(&args.plan, args.index.as_deref())?;
    let index = args.index.map(|index| format!("index {index} of ")).unwrap_or_default();
    ui.line(format!("Staged plans: removed {index}{}", args.plan))?;
    Ok(Outcome::Success)
}

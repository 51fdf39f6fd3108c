use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::{LinkRelation, Result};

/// Link two elements
///
/// It takes the place of any link between them, and `links derive` leaves it as it is.
#[derive(clap::Args)]
pub struct Args {
    /// An element, as GLOBALID or MODEL:GLOBALID
    #[arg(value_name = "ELEMENT")]
    first: String,

    /// One of another model
    #[arg(value_name = "OTHER")]
    second: String,

    /// What they are to each other: identical, alternative, conflicts, related or overlaps
    #[arg(long, default_value = "related")]
    relation: LinkRelation,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    repository()?.links().add(&args.first, &args.second, args.relation)?;
    ui.line(format!("Staged links: {} and {} ({})", args.first, args.second, args.relation))?;
    Ok(Outcome::Success)
}

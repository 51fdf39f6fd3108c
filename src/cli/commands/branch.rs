use crate::Result;
use crate::cli::Outcome;
use crate::cli::history::list_references;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};

/// List, create or delete branches
#[derive(clap::Args)]
pub struct Args {
    /// The branch to create or delete [default: list them]
    name: Option<String>,

    /// Where it starts
    #[arg(value_name = "REV", default_value = "HEAD")]
    revision: String,

    /// Delete it
    #[arg(short, long, requires = "name")]
    delete: bool,

    /// Delete it even if no other branch or tag has its commits
    #[arg(long, requires = "delete")]
    force: bool,

    /// The format of the list
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    match &args.name {
        None => list_references(ui, args.format, "branches", &repository.branches()?)?,
        Some(name) if args.delete => {
            let commit = repository.delete_branch(name, args.force)?;
            ui.line(format!("Deleted {name}, which was at {commit:.10}"))?;
        }
        Some(name) => {
            repository.create_branch(name, &args.revision)?;
            ui.line(format!("Created {name}; `purlin checkout {name}` switches to it"))?;
        }
    }
    Ok(Outcome::Success)
}

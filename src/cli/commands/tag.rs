use crate::Result;
use crate::cli::Outcome;
use crate::cli::history::list_references;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};

/// List, create or delete tags, which are names that do not move
#[derive(clap::Args)]
pub struct Args {
    /// The tag to create or delete [default: list them]
    name: Option<String>,

    /// The commit that it names
    #[arg(value_name = "REV", default_value = "HEAD")]
    revision: String,

    /// Delete it
    #[arg(short, long, requires = "name")]
    delete: bool,

    /// The format of the list
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    match &args.name {
        None => list_references(ui, args.format, "tags", &repository.tags()?)?,
        Some(name) if args.delete => {
            let commit = repository.delete_tag(name)?;
            ui.line(format!("Deleted {name}, which was at {commit:.10}"))?;
        }
        Some(name) => {
            repository.create_tag(name, &args.revision)?;
            ui.line(format!("Tagged {} as {name}", repository.find_commit(name)?.short_id()))?;
        }
    }
    Ok(Outcome::Success)
}

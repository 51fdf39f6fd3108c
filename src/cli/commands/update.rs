use serde_json::json;

use crate::cli::Outcome;
use crate::cli::input::{file_content, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::{Result, Update};

/// Change tracked items with SPARQL Update, and stage the result
///
/// The update has the prefixes of `purlin query`, and sees what is staged. It is refused whole if
/// it leaves a model with a `validate` finding that it did not have. `purlin diff` shows the result.
#[derive(clap::Args)]
pub struct Args {
    /// SPARQL text, a .ru file, or `-` for standard input
    update: String,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let update = match file_content(&args.update)? {
        Some((bytes, name)) => Update::from_slice(&bytes).map_err(|error| error.in_file(name))?,
        None => Update::parse(&args.update).map_err(|error| error.in_file("update"))?,
    };
    ui.working("Updating".to_owned());
    let items = repository()?.update_with_warnings(&update, &mut ui.warnings)?;
    ui.report(args.format, &json!({ "items": items }), |out| {
        if items.is_empty() {
            writeln!(out, "Nothing to stage: the update changes no item")?;
        }
        for item in &items {
            match item.status {
                Some(status) => writeln!(out, "Staged {} ({status})", item.name)?,
                None => {
                    writeln!(out, "Unstaged {}, which is the same as in HEAD again", item.name)?
                }
            }
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}

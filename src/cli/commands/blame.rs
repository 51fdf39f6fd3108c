use serde_json::json;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::history::{byline, headline};
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::history::diff::write_value_changes;
use crate::support::text::printable;

/// Show who changed an element, when and how
///
/// Bookkeeping and float noise do not count as changes.
#[derive(clap::Args)]
pub struct Args {
    /// Any GlobalId that the element has had
    #[arg(value_name = "GLOBALID")]
    global_id: String,

    /// Look back from this revision
    #[arg(long, value_name = "REV", default_value = "HEAD")]
    at: String,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Reading the history".to_owned());
    let entries = repository()?.blame(&args.global_id, &args.at)?;
    let colour = ui.colour();
    ui.report(args.format, &json!({ "history": entries }), |out| {
        if entries.is_empty() {
            writeln!(out, "{} is no element, so it has no changes of its own", args.global_id)?;
        }
        for entry in &entries {
            let element = &entry.element;
            let item = element.item.as_deref().unwrap_or_default();
            let name = printable(element.name.as_deref().unwrap_or_default());
            writeln!(out, "{}", headline(&entry.commit, colour))?;
            writeln!(out, "           {}", byline(&entry.commit))?;
            writeln!(out, "  {} {} '{name}' in {item}", entry.status, element.class)?;
            write_value_changes(element, colour, out)?;
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}

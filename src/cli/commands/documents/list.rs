use serde_json::json;

use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};

/// List the documents, also those of imported containers
#[derive(clap::Args)]
pub struct Args {
    /// Read this revision in place of what is staged
    #[arg(long, value_name = "REV")]
    at: Option<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let documents = repository()?.documents().at(args.at.unwrap_or_default()).list()?;
    ui.report(args.format, &json!({ "documents": documents }), |out| {
        let rows = documents.iter().map(|document| {
            [
                document.name.clone(),
                document.checksum.as_ref().map_or("no file".to_owned(), |sum| format!("{sum:.10}")),
                document.item.clone().unwrap_or_default(),
                document.description.clone().unwrap_or_default(),
            ]
        });
        table::write(out, ["Document", "SHA-256", "Item", "Description"], rows, "No documents")
    })?;
    Ok(Outcome::Success)
}

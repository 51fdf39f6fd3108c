use serde_json::json;

use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::project::DocumentLink;

/// List the links that were made with `documents link`, and why any no longer holds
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
    let links = repository()?.documents().at(args.at.unwrap_or_default()).links()?;
    report(ui, args.format, &links)
}

pub fn report(ui: &mut Ui, format: ReportFormat, links: &[DocumentLink]) -> Result<Outcome> {
    ui.report(format, &json!({ "links": links }), |out| {
        let rows = links.iter().map(|link| {
            let to: Vec<_> = link.to.iter().map(ToString::to_string).collect();
            let fault = link.fault.clone().unwrap_or_default();
            [link.id.clone(), link.from.to_string(), link.link_type.clone(), to.join(", "), fault]
        });
        table::write(out, ["Id", "From", "Type", "To", "Fault"], rows, "No links")
    })?;
    Ok(Outcome::Success)
}

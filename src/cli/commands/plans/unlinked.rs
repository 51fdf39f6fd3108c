use serde_json::json;

use super::ReportOptions;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};
use crate::{ModelElement, Result};

/// List the elements without a plan
///
/// Openings do not count, and a part is shown by the plans of its whole.
#[derive(clap::Args)]
pub struct Args {
    /// Only count plans of this type
    #[arg(long = "type", value_name = "TYPE")]
    plan_type: Option<String>,

    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let elements =
        repository()?.plans().at(&args.report.at).unlinked_elements(args.plan_type.as_deref())?;
    let rows =
        elements.iter().cloned().map(|ModelElement { model, global_id, class, name, .. }| {
            [model, global_id, class.unwrap_or_default(), name.unwrap_or_default()]
        });
    ui.report(args.report.format, &json!({ "elements": elements }), |out| {
        table::write(
            out,
            ["model", "GlobalId", "class", "name"],
            rows,
            "No element is without a plan",
        )
    })?;
    Ok(Outcome::Success)
}

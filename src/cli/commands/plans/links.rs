use super::ReportOptions;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{LinkFilter, LinkMethod, LinkStatus, Result};

/// List the links, or the elements of one plan
#[derive(clap::Args)]
pub struct Args {
    /// The plan's number
    plan: Option<String>,

    /// Only links into this item
    #[arg(long, value_name = "NAME")]
    model: Option<String>,

    /// Only attribute, structure, heuristic, association or manual
    #[arg(long)]
    method: Option<LinkMethod>,

    /// Only accepted, suggested, rejected or orphan; several with commas
    #[arg(long, value_delimiter = ',')]
    status: Vec<LinkStatus>,

    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let filter = LinkFilter {
        plan: args.plan,
        model: args.model,
        method: args.method,
        statuses: args.status,
        ..LinkFilter::default()
    };
    args.report.print_links(
        ui,
        &args.report.links(&filter)?,
        "No links; `purlin plans link` finds them",
    )
}

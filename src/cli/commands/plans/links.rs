use super::View;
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
    view: View,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut filter = LinkFilter::default();
    (filter.plan, filter.model, filter.method, filter.statuses) =
        (args.plan, args.model, args.method, args.status);
    args.view.show(ui, &args.view.links(&filter)?, "No links; `purlin plans link` finds them")
}

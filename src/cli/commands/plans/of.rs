use serde_json::json;

use super::ReportOptions;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};
use crate::{LinkFilter, LinkStatus, PlanLink, Result};

/// List the plans that show an element
#[derive(clap::Args)]
pub struct Args {
    /// The element
    #[arg(value_name = "GLOBALID")]
    global_id: String,

    #[command(flatten)]
    report: ReportOptions,
}

#[derive(serde::Serialize)]
struct LinkWithStaleness {
    #[serde(flatten)]
    link: PlanLink,
    stale: bool,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let filter = LinkFilter {
        global_id: Some(args.global_id),
        statuses: vec![LinkStatus::Accepted, LinkStatus::Orphan],
        ..LinkFilter::default()
    };
    let links = args.report.links(&filter)?;
    // Finding the stale plans compares models, so it is skipped if there is no link.
    let stale_plans = if links.is_empty() {
        Vec::new()
    } else {
        repository()?.plans().at(&args.report.at).stale()?
    };
    let with_staleness = |link: PlanLink| LinkWithStaleness {
        stale: stale_plans.iter().any(|stale| stale.plan == link.plan),
        link,
    };
    let links: Vec<_> = links.into_iter().map(with_staleness).collect();
    let row = |LinkWithStaleness { link, stale }: &LinkWithStaleness| {
        let PlanLink { plan, index, plan_type, title, model, method, status, .. } = link.clone();
        [
            plan,
            index,
            plan_type.unwrap_or_default(),
            title.unwrap_or_default(),
            model,
            method.to_string(),
            if *stale { format!("{status}, stale") } else { status.to_string() },
        ]
    };
    let headings = ["plan", "index", "type", "title", "model", "method", "status"];
    let empty_message =
        "No plan is linked to it; `purlin plans suggest GLOBALID` lists any suggestions";
    ui.report(args.report.format, &json!({ "links": links }), |out| {
        table::write(out, headings, links.iter().map(row), empty_message)
    })?;
    Ok(Outcome::Success)
}

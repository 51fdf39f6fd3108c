use serde_json::json;

use super::View;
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
    view: View,
}

#[derive(serde::Serialize)]
struct Judged {
    #[serde(flatten)]
    link: PlanLink,
    stale: bool,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut filter = LinkFilter::default();
    (filter.global_id, filter.statuses) =
        (Some(args.global_id), vec![LinkStatus::Accepted, LinkStatus::Orphan]);
    let links = args.view.links(&filter)?;
    let stale = match links.is_empty() {
        true => Vec::new(),
        false => repository()?.plans().at(&args.view.at).stale()?,
    };
    let judged = |link: PlanLink| Judged { stale: stale.iter().any(|s| s.plan == link.plan), link };
    let links: Vec<_> = links.into_iter().map(judged).collect();
    let row = |Judged { link, stale }: &Judged| {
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
    let nothing = "No plan is linked to it; `purlin plans suggest GLOBALID` lists any suggestions";
    ui.report(args.view.format, &json!({ "links": links }), |out| {
        table::write(out, headings, links.iter().map(row), nothing)
    })?;
    Ok(Outcome::Success)
}

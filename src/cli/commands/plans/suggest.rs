use super::View;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{LinkFilter, LinkStatus, Result};

/// List the suggestions of the last linking, the likeliest first, with their reasons
#[derive(clap::Args)]
pub struct Args {
    /// Only those for this element
    #[arg(value_name = "GLOBALID")]
    global_id: Option<String>,

    /// Only those of this plan
    #[arg(long, value_name = "NUMBER")]
    plan: Option<String>,

    #[command(flatten)]
    view: View,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut filter = LinkFilter::default();
    (filter.plan, filter.global_id, filter.statuses) =
        (args.plan, args.global_id, vec![LinkStatus::Suggested]);
    let mut links = args.view.links(&filter)?;
    links.sort_by(|a, b| b.score.unwrap_or(0.0).total_cmp(&a.score.unwrap_or(0.0)));
    args.view.show(ui, &links, "No suggestions")
}

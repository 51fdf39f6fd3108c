use super::ReportOptions;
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
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let filter = LinkFilter {
        plan: args.plan,
        global_id: args.global_id,
        statuses: vec![LinkStatus::Suggested],
        ..LinkFilter::default()
    };
    let mut links = args.report.links(&filter)?;
    links.sort_by(|a, b| b.score.unwrap_or(0.0).total_cmp(&a.score.unwrap_or(0.0)));
    args.report.print_links(ui, &links, "No suggestions")
}

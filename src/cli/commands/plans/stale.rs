use serde_json::json;

use super::ReportOptions;
use crate::Result;
use crate::cli::history::write_effect;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};
use crate::support::text::printable;

/// List the plans whose elements have changed since their current index was committed
#[derive(clap::Args)]
pub struct Args {
    /// Exit with 1 if any plan is stale
    #[arg(long)]
    exit_code: bool,

    /// List every element, and not only the first three of a plan
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Comparing the models".to_owned());
    let plans = repository()?.plans().at(&args.report.at).stale()?;
    let colour = ui.colour();
    let limit = if args.all { usize::MAX } else { 3 };
    ui.report(args.report.format, &json!({ "plans": plans }), |out| {
        for plan in &plans {
            let name = format!("{} {}", plan.plan, plan.index);
            let count = table::count(plan.elements.len(), "element");
            let changed = format!("{count} changed since {:.10}", plan.recorded);
            let reason = match (plan.arrived_stale, plan.elements.is_empty()) {
                (false, _) => changed,
                (true, true) => "arrived stale in a container".to_owned(),
                (true, false) => format!("arrived stale in a container, and {changed}"),
            };
            writeln!(out, "{}: {reason}", printable(name.trim_end()))?;
            for effect in plan.elements.iter().take(limit) {
                write_effect(effect, colour, out)?;
            }
            if plan.elements.len() > limit {
                writeln!(out, "  and {} more, which --all lists", plan.elements.len() - limit)?;
            }
        }
        if plans.is_empty() {
            writeln!(out, "No plan is stale")?;
        }
        Ok(())
    })?;
    Ok(Outcome::positive_if(plans.is_empty() || !args.exit_code))
}

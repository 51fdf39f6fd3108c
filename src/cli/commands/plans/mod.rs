use serde_json::json;

use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::{LinkFilter, PlanLink, Result};

mod accept;
mod add;
mod config;
mod forget;
mod get;
mod link;
mod links;
mod list;
mod of;
mod reject;
mod rm;
mod stale;
mod suggest;
mod unlinked;
mod unmatched;
mod write;

commands! {
    Add add,
    List list,
    Get get,
    Rm rm,
    Config config,
    Link link,
    Links links,
    Of of,
    Suggest suggest,
    Accept accept,
    Reject reject,
    Forget forget,
    Unlinked unlinked,
    Unmatched unmatched,
    Stale stale,
    Write write,
}

/// Keep a register of plans, and link them to the elements that they show
///
/// The register is the item `plans`. Commands that change it stage their result, and those that
/// read it see what is staged.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Box<Command>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.command.run(ui)
}

/// The options of the commands that report.
#[derive(clap::Args)]
struct ReportOptions {
    /// Read this revision [default: HEAD with what is staged]
    #[arg(long, value_name = "REV", default_value = "", hide_default_value = true)]
    at: String,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

impl ReportOptions {
    fn links(&self, filter: &LinkFilter) -> Result<Vec<PlanLink>> {
        repository()?.plans().at(&self.at).links(filter)
    }

    fn print_links(&self, ui: &mut Ui, links: &[PlanLink], empty_message: &str) -> Result<Outcome> {
        let headings = [
            "plan", "index", "model", "GlobalId", "class", "name", "method", "status", "score",
            "reason",
        ];
        let row = |link: &PlanLink| {
            let PlanLink { plan, index, model, global_id, class, name, reason, .. } = link.clone();
            let [class, name, reason] = [class, name, reason].map(Option::unwrap_or_default);
            let score = link.score.map(|score| format!("{score:.2}")).unwrap_or_default();
            [
                plan,
                index,
                model,
                global_id,
                class,
                name,
                link.method.to_string(),
                link.status.to_string(),
                score,
                reason,
            ]
        };
        ui.report(self.format, &json!({ "links": links }), |out| {
            table::write(out, headings, links.iter().map(row), empty_message)
        })?;
        Ok(Outcome::Success)
    }
}

/// The arguments of the commands that decide on links.
#[derive(clap::Args)]
struct LinkSelection {
    /// The plan's number
    plan: String,

    /// The elements
    #[arg(value_name = "GLOBALID")]
    global_ids: Vec<String>,

    /// The item that the elements are in, where several have them
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
}

impl LinkSelection {
    /// Stages a decision on the selected links. `past_tense` names it in the confirmation.
    fn decide(self, ui: &mut Ui, decision: crate::Decision, past_tense: &str) -> Result<Outcome> {
        let count = repository()?.plans().decide(
            decision,
            &self.plan,
            &self.global_ids,
            self.model.as_deref(),
        )?;
        ui.line(format!(
            "Staged plans: {past_tense} {} of {}",
            table::count(count, "link"),
            self.plan
        ))?;
        Ok(Outcome::Success)
    }
}

use crate::Result;
use crate::cli::input::{remote_options, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::support::text::printable;

/// Get the hub's new commits, without merging them
///
/// Its branches are then revisions such as origin/main. `purlin config remote URL` names the hub.
#[derive(clap::Args)]
pub struct Args {
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Fetching".to_owned());
    let fetched = repository()?.fetch(&remote_options(), &mut ui.warnings)?;
    ui.report(args.format, &fetched, |out| {
        if fetched.branches.is_empty() {
            writeln!(out, "Nothing to fetch: no branch of the hub has moved")?;
        } else {
            let commits = table::count(fetched.commits, "commit");
            let branches = fetched.branches.join(", ");
            writeln!(out, "Fetched {commits} for {}", printable(&branches))?;
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}

use crate::Result;
use crate::cli::input::{authorised, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::hub::HubClient;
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
    let repository = repository()?;
    let fetched = authorised(HubClient::of(&repository)?).fetch(&repository, &mut ui.warnings)?;
    ui.report(args.format, &fetched, |out| {
        let (commits, moved) =
            (table::count(fetched.commits, "commit"), fetched.branches.join(", "));
        Ok(match moved.is_empty() {
            true => writeln!(out, "Nothing to fetch: no branch of the hub has moved"),
            false => writeln!(out, "Fetched {commits} for {}", printable(&moved)),
        }?)
    })?;
    Ok(Outcome::Success)
}

use crate::Result;
use crate::cli::input::{authorised, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::hub::HubClient;
use crate::support::text::printable;

/// Send a branch's new commits and its tags to the hub
///
/// The exit status is 1 if the hub has commits that you lack, or if its rules refuse the push.
#[derive(clap::Args)]
pub struct Args {
    /// The branch [default: the current one]
    branch: Option<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Pushing".to_owned());
    let repository = repository()?;
    let pushed = authorised(HubClient::of(&repository)?).push(
        &repository,
        args.branch.as_deref(),
        &mut ui.warnings,
    )?;
    ui.report(args.format, &pushed, |out| {
        let Some(refusal) = &pushed.refusal else {
            let commits = table::count(pushed.commits, "commit");
            return Ok(writeln!(
                out,
                "Pushed {commits} to {} in {} bytes",
                pushed.branch, pushed.bytes
            )?);
        };
        let refusal = format!("Refused: {refusal}");
        let reports = pushed.gates.iter().flat_map(|gate| gate.text.lines().chain([""]));
        let mut lines = reports.chain(refusal.lines()).chain(pushed.hint.as_deref());
        Ok(lines.try_for_each(|line| writeln!(out, "{}", printable(line)))?)
    })?;
    Ok(Outcome::positive_if(pushed.accepted))
}

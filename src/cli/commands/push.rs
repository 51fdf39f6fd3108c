use std::io::Write;

use crate::Result;
use crate::cli::input::{remote_options, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::history::{PushOptions, Pushed};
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
    let options = PushOptions { branch: args.branch };
    let pushed = repository()?.push(&remote_options(), &options, &mut ui.warnings)?;
    ui.report(args.format, &pushed, |out| write_text(&pushed, out))?;
    Ok(Outcome::positive_if(pushed.accepted))
}

fn write_text(pushed: &Pushed, out: &mut dyn Write) -> Result<()> {
    let Some(refusal) = &pushed.refusal else {
        let commits = table::count(pushed.commits, "commit");
        writeln!(out, "Pushed {commits} to {} in {} bytes", pushed.branch, pushed.bytes)?;
        return Ok(());
    };
    // These texts come from the hub, so their control characters must not reach the terminal.
    for gate in &pushed.gates {
        for line in gate.text.lines() {
            writeln!(out, "{}", printable(line))?;
        }
        writeln!(out)?;
    }
    for line in format!("Refused: {refusal}").lines() {
        writeln!(out, "{}", printable(line))?;
    }
    if let Some(hint) = &pushed.hint {
        writeln!(out, "{}", printable(hint))?;
    }
    Ok(())
}

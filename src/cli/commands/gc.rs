use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::text::count;

/// Pack the history, and remove what nothing uses
///
/// Versions that were unstaged and the commits of deleted branches are gone afterwards. A damaged
/// repository is left as it is. Packing raises the repository to format 2, which releases without
/// this command do not open. They can still clone it, pull from it and push to it through a hub.
#[derive(clap::Args)]
pub struct Args {
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Packing".to_owned());
    let report = repository()?.gc()?;
    ui.report(args.format, &report, |out| {
        writeln!(
            out,
            "Packed {} and removed {} unused. The repository took {} KiB, and now takes {} KiB",
            count(report.objects, "object"),
            report.removed,
            report.bytes_before.div_ceil(1024),
            report.bytes_after.div_ceil(1024),
        )?;
        Ok(())
    })?;
    Ok(Outcome::Success)
}

use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::{LinkCounts, Result};

/// Link the plans to the elements that they show
///
/// It goes by positions and GlobalIds, by the models' own document associations, and by storey,
/// zone and element type. Then it suggests plans from those of similar elements. Run it again after
/// any change: what a person has accepted or rejected stays.
#[derive(clap::Args)]
pub struct Args {
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Linking".to_owned());
    let counts = repository()?.plans().link(&mut ui.warnings)?;
    let LinkCounts { accepted, suggested, rejected, orphans, added, removed, .. } = counts;
    ui.report(args.format, &counts, |out| {
        let links = table::count(accepted, "link");
        let orphans = table::count(orphans, "orphan");
        write!(out, "{links} ({added} new, {removed} removed), {suggested} suggested, ")?;
        Ok(writeln!(out, "{rejected} rejected, {orphans}")?)
    })?;
    Ok(Outcome::Success)
}

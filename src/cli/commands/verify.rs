use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};

/// Check every stored byte, and rebuild every version
///
/// Exits with 1 if anything is damaged, and names the versions that this affects.
#[derive(clap::Args)]
pub struct Args {
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

/// How many affected versions the text lists for one file.
const LISTED_VERSIONS: usize = 8;

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Verifying".to_owned());
    let report = repository()?.verify()?;
    ui.report(args.format, &report, |out| {
        let verdict = if report.intact { "intact" } else { "damaged" };
        writeln!(
            out,
            "The repository is {verdict} (commits: {}, versions: {}, objects: {})",
            report.commits, report.versions, report.objects
        )?;
        for damage in &report.damage {
            writeln!(out, "\n{}: {}", damage.file, damage.message)?;
            for version in damage.affects.iter().take(LISTED_VERSIONS) {
                writeln!(out, "  affects {version}")?;
            }
            match damage.affects.len() {
                0 => writeln!(out, "  affects no version that is in use")?,
                count if count > LISTED_VERSIONS => {
                    writeln!(out, "  and {} more", count - LISTED_VERSIONS)?
                }
                _ => {}
            }
        }
        Ok(())
    })?;
    Ok(Outcome::positive_if(report.intact))
}

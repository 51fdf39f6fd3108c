use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::limits::read_input;
use crate::{Container, Result};

/// Places of one finding that the text report lists without --all.
const MAX_LISTED: usize = 3;

/// Check a container against ISO 21597
///
/// This covers the archive's layout, the index, the linksets, files, checksums, and identifiers
/// that name no element of their model. It follows the standard's ontologies and the final draft
/// of Part 1; the published text was not available.
///
/// Exits with 1 if there are errors.
#[derive(clap::Args)]
pub struct Args {
    /// The container, or `-` for standard input
    file: PathBuf,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,

    /// List every place of a finding in the text report, and not only the first
    #[arg(long)]
    all: bool,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working(format!("Checking {}", args.file.display()));
    let container = if args.file.as_os_str() == "-" {
        Container::read_slice("standard input", &read_input(std::io::stdin().lock(), 0)?)?
    } else {
        Container::read_path(&args.file)?
    };
    let report = container.check();
    let limit = if args.all { usize::MAX } else { MAX_LISTED };
    ui.report(args.format, &report, |out| report.write_text(limit, out))?;
    Ok(Outcome::positive_if(report.conforms))
}

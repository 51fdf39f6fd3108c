use std::path::PathBuf;

use purlin::Result;

use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::ui::{ReportFormat, Ui};

/// Findings of one kind that the text report lists without --all.
const SHOWN: usize = 20;

/// Validate a model against its schema
///
/// Checks required attributes, types, selects, enumerations, bounds, abstract classes, inverse
/// cardinalities, uniqueness and the form of GlobalIds. WHERE rules are not evaluated.
///
/// Exits with 1 if there are findings.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME
    file: PathBuf,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,

    /// List every finding in the text report, and not only the first of each kind
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let document = args.read.read(ui, &args.file)?;
    let validation = document.validate(&mut ui.warnings)?;
    let most = if args.all { usize::MAX } else { SHOWN };
    ui.report(args.format, &validation, |out| validation.write_text(most, out))?;
    Ok(Outcome::positive_if(validation.valid))
}

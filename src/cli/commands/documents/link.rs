use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};

/// Link documents, elements and plans
///
/// An end is the name of a document or of another item, or plan:NUMBER. With #ID after it, it is a
/// part of that, such as architecture#GLOBALID. Each identifier that can be looked up is.
#[derive(clap::Args)]
pub struct Args {
    /// The end that the link leads from
    from: String,

    /// A type of ISO 21597-2, such as IsElaboratedBy, IsControlledBy or HasPart
    #[arg(value_name = "TYPE")]
    link_type: String,

    /// The ends that it leads to
    #[arg(required = true)]
    to: Vec<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let documents = repository.documents();
    let from = documents.parse_end(&args.from)?;
    let to: Vec<_> = args.to.iter().map(|end| documents.parse_end(end)).collect::<Result<_>>()?;
    let link = documents.link(&args.link_type, &from, &to, &mut ui.warnings)?;
    super::links::report(ui, args.format, &[link])
}

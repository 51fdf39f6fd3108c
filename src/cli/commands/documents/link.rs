use std::path::PathBuf;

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
    #[arg(required_unless_present = "links")]
    from: Option<String>,

    /// A type of ISO 21597-2, such as IsElaboratedBy, IsControlledBy or HasPart
    #[arg(value_name = "TYPE", required_unless_present = "links")]
    link_type: Option<String>,

    /// The ends that it leads to
    #[arg(required_unless_present = "links")]
    to: Vec<String>,

    /// Take the links from a list in CSV or XLSX, as `icdd pack` does
    #[arg(long, value_name = "LIST", conflicts_with = "from")]
    links: Option<PathBuf>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let documents = repository.documents();
    if let Some(list) = &args.links {
        let links = documents.link_from_list(list, &mut ui.warnings)?;
        return super::links::report(ui, args.format, &links);
    }
    let from = documents.parse_end(&args.from.unwrap_or_default())?;
    let to: Vec<_> = args.to.iter().map(|end| documents.parse_end(end)).collect::<Result<_>>()?;
    let link = documents.link(&args.link_type.unwrap_or_default(), &from, &to, &mut ui.warnings)?;
    super::links::report(ui, args.format, &[link])
}

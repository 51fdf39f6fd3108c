use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::ui::{ReportFormat, Ui};
use crate::project::Extractor;
use crate::{Container, Result};

/// Turn a container into a folder that `icdd pack` takes again
///
/// The folder gets the documents, icdd.toml and links.csv, which are all there to be edited.
/// Whatever else the container says travels in icdd-received.ttl, so that packing loses nothing.
#[derive(clap::Args)]
pub struct Args {
    /// The container
    file: PathBuf,

    /// A new or empty folder [default: the container's name, without its extension]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,

    /// The same as DIR
    #[arg(short, long, value_name = "DIR", conflicts_with = "folder")]
    output: Option<PathBuf>,

    /// Write the links as links.xlsx, in which a spreadsheet leaves identifiers such as 007 alone
    #[arg(long)]
    xlsx: bool,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let own_name = || PathBuf::from(args.file.file_stem().unwrap_or_default());
    let folder = args.folder.or(args.output).unwrap_or_else(own_name);
    ui.working(format!("Extracting {}", args.file.display()));
    let container = Container::read_path(&args.file)?;
    let extractor = Extractor::new().with_xlsx(args.xlsx);
    let extracted = extractor.extract(&container, &folder, &mut ui.warnings)?;
    ui.report(args.format, &extracted, |out| {
        let folder = folder.display();
        let documents = extracted.documents;
        let links = extracted.links;
        Ok(writeln!(out, "Wrote {folder}. Documents: {documents}. Links: {links}.")?)
    })?;
    Ok(Outcome::Success)
}

use std::path::{Path, PathBuf};

use crate::Result;
use crate::cli::Outcome;
use crate::cli::ui::{ReportFormat, Ui};
use crate::project::Packer;
use crate::support::Encoding;

/// Make a container of a folder and a list of links
///
/// Each file in and below the folder becomes a document, byte for byte. The folder's icdd.toml can
/// describe the container, its parties and each document, and options take precedence over it.
/// Identifiers are looked up in models, tables, PDFs and XML. If a row is bad, nothing is written.
/// The same input gives the same bytes.
#[derive(clap::Args)]
pub struct Args {
    /// The folder with the documents
    folder: PathBuf,

    /// The file to write, with the extension .icdd
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The organisation that publishes the container, unless icdd.toml names it
    #[arg(long, value_name = "NAME")]
    publisher: Option<String>,

    /// A CSV or XLSX file with the columns From, From id, Type, To and To id; may be repeated
    #[arg(long, value_name = "LIST")]
    links: Vec<PathBuf>,

    /// The delivery before, which gives the prior versions
    #[arg(long, value_name = "CONTAINER")]
    after: Option<PathBuf>,

    /// What the container is for
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,

    /// The container's version
    #[arg(long, value_name = "TEXT")]
    version_id: Option<String>,

    /// What is new in this version
    #[arg(long, value_name = "TEXT")]
    version_description: Option<String>,

    /// The person who created the container
    #[arg(long, value_name = "NAME")]
    creator: Option<String>,

    /// When it was created, such as 2025-03-31
    #[arg(long, value_name = "DATE")]
    created: Option<String>,

    /// A file to read in place of the folder's icdd.toml
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,

    /// Pack files and folders whose names start with a full stop too
    #[arg(long)]
    hidden: bool,

    /// Follow symbolic links that lead out of the folder
    #[arg(long)]
    follow_symlinks: bool,

    /// The code page of a CSV list, such as windows-1250 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut packer = Packer::new(&args.folder)
        .with_hidden(args.hidden)
        .with_symlinks_followed(args.follow_symlinks);
    for list in args.links {
        packer = packer.with_links(list);
    }
    if let Some(name) = args.publisher {
        packer = packer.with_publisher(name);
    }
    if let Some(container) = args.after {
        packer = packer.with_previous(container);
    }
    if let Some(description) = args.description {
        packer = packer.with_description(description);
    }
    if let Some(version) = args.version_id {
        packer = packer.with_version(version);
    }
    if let Some(description) = args.version_description {
        packer = packer.with_version_description(description);
    }
    if let Some(name) = args.creator {
        packer = packer.with_creator(name);
    }
    if let Some(date) = args.created {
        packer = packer.with_creation_date(date);
    }
    if let Some(path) = args.manifest {
        packer = packer.with_manifest(path);
    }
    if let Some(encoding) = args.encoding {
        packer = packer.with_encoding(encoding);
    }
    ui.working(format!("Packing {}", args.folder.display()));
    // If the container goes to standard output, a report would corrupt it.
    if args.output == Path::new("-") {
        ui.print(|out, warnings| packer.write(out, warnings).map(drop))?;
        return Ok(Outcome::Success);
    }
    let packed = packer.write_path(&args.output, &mut ui.warnings)?;
    ui.report(args.format, &packed, |out| {
        Ok(writeln!(
            out,
            "Wrote {}. Documents: {}. Links: {}. Identifiers: {} found, {} unchecked.",
            args.output.display(),
            packed.documents,
            packed.links,
            packed.identifiers_found,
            packed.identifiers_unchecked
        )?)
    })?;
    Ok(Outcome::Success)
}

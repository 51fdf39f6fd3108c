use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::{Container, ContainerWriter, Result};

/// Write a commit as a container
///
/// It holds the models, rule files, other RDF, documents, plans, a report for each model and rule
/// file, all links, and all of each imported container. A model is its author's own file where that
/// is kept. The container is checked before it is written. The same commit, tags and options give
/// the same bytes.
#[derive(clap::Args)]
pub struct Args {
    /// The file to write, usually with the extension .icdd
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The organisation that publishes the container
    #[arg(long, value_name = "NAME")]
    publisher: String,

    /// What the container is about
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,

    /// The person who has put the container together
    #[arg(long, value_name = "NAME")]
    creator: Option<String>,

    /// The container's version [default: a tag of the commit, or else its id]
    #[arg(long, value_name = "ID")]
    version_id: Option<String>,

    /// What is new in this version [default: the commit's message]
    #[arg(long, value_name = "TEXT")]
    version_description: Option<String>,

    /// The container that this one follows, which becomes its prior version
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,

    /// The commit to write [default: HEAD]
    #[arg(long, value_name = "REV")]
    at: Option<String>,

    /// Add each model as ifcOWL
    #[arg(long)]
    ifcowl: bool,

    /// Add the RDF Patch from this revision
    #[arg(long, value_name = "REV")]
    since: Option<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let mut writer = ContainerWriter::new(args.publisher).with_ifcowl(args.ifcowl);
    if let Some(revision) = args.at {
        writer = writer.with_revision(revision);
    }
    if let Some(revision) = args.since {
        writer = writer.with_patch_since(revision);
    }
    if let Some(text) = args.description {
        writer = writer.with_description(text);
    }
    if let Some(name) = args.creator {
        writer = writer.with_creator(name);
    }
    if let Some(id) = args.version_id {
        writer = writer.with_version_id(id);
    }
    if let Some(text) = args.version_description {
        writer = writer.with_version_description(text);
    }
    if let Some(path) = args.previous {
        writer = writer.with_previous(&Container::read_path(path)?);
    }
    ui.working(format!("Writing {}", args.output.display()));
    let mut exported = None;
    ui.output(Some(&args.output), |out, warnings| {
        exported = Some(writer.write(&repository, out, warnings)?);
        Ok(())
    })?;
    // If the container goes to standard output, a report would corrupt it.
    if let Some(exported) = exported.filter(|_| args.output != Path::new("-")) {
        ui.report(args.format, &exported, |out| {
            let file = args.output.display();
            let commit = &exported.commit[..10];
            let documents = exported.documents;
            let links = exported.links;
            Ok(writeln!(
                out,
                "Wrote {file} from {commit}. Documents: {documents}. Links: {links}."
            )?)
        })?;
    }
    Ok(Outcome::Success)
}

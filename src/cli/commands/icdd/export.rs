use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::{ContainerWriter, Result};

/// Write a commit as a container
///
/// It holds the models, rule files, other RDF, plans, a report for each model and rule file, the
/// links between elements and plans, and all of each imported container. The same commit and
/// options give the same bytes.
#[derive(clap::Args)]
pub struct Args {
    /// The file to write, usually with the extension .icdd
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The organisation that publishes the container
    #[arg(long, value_name = "NAME")]
    publisher: String,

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

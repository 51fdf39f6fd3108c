use std::io::Write;
use std::path::PathBuf;

use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::project::{ContainerLink, ContainerLinkEnd, Contents, Metadata};
use crate::support::text::printable;
use crate::{Container, Result};

/// List a container's parties, documents, linksets and links, with their versions
#[derive(clap::Args)]
pub struct Args {
    /// The container
    file: PathBuf,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working(format!("Reading {}", args.file.display()));
    let contents = Contents::of(&Container::read_path(&args.file)?)?;
    ui.report(args.format, &contents, |out| write_text(&contents, out))?;
    Ok(Outcome::Success)
}

fn write_text(contents: &Contents, out: &mut dyn Write) -> Result<()> {
    let about = &contents.container;
    for (label, value) in [
        ("Name", about.name.clone()),
        ("Description", about.description.clone()),
        ("Version", about.version.clone()),
        ("New in it", about.version_description.clone()),
        ("Prior version", about.prior_version.clone().or(about.prior_iri.clone())),
        ("Publisher", about.publisher.clone()),
        ("Creator", about.creator.clone()),
        ("Created", about.created.clone()),
        ("Modifier", about.modifier.clone()),
        ("Modified", about.modified.clone()),
    ] {
        if let Some(value) = value {
            writeln!(out, "{label}: {}", printable(&value))?;
        }
    }
    writeln!(out)?;
    let parties = contents
        .parties
        .iter()
        .map(|party| [party.name.clone(), party.kind.to_owned(), text(&party.description)]);
    table::write(out, ["Party", "Kind", "Description"], parties, "No parties")?;
    writeln!(out)?;
    let documents = contents.documents.iter().map(|document| {
        let size = document.size.map(|size| size.to_string()).unwrap_or_default();
        let about = &document.metadata;
        let kind = document.kind.to_owned();
        [
            document.location.clone(),
            kind,
            size,
            text(&about.version),
            prior(about),
            text(&about.description),
        ]
    });
    let headings = ["Document", "Kind", "Bytes", "Version", "Prior", "Description"];
    table::write(out, headings, documents, "No documents")?;
    writeln!(out)?;
    if !contents.linksets.is_empty() {
        let linksets = contents.linksets.iter().map(|linkset| {
            let about = &linkset.metadata;
            [linkset.file.clone(), text(&about.version), prior(about), text(&about.description)]
        });
        table::write(out, ["Linkset", "Version", "Prior", "Description"], linksets, "")?;
        writeln!(out)?;
    }
    let links = contents.links.iter().flat_map(rows_of);
    table::write(out, ["From", "From id", "Type", "To", "To id", "Name"], links, "No links")
}

fn text(value: &Option<String>) -> String {
    value.clone().unwrap_or_default()
}

/// Returns the prior version, or `yes` for one that has no name.
fn prior(about: &Metadata) -> String {
    text(&about.prior_version.clone().or(about.prior_iri.as_ref().map(|_| "yes".to_owned())))
}

/// Returns a row for each end of the link's longer side. Only the first has the type.
fn rows_of(link: &ContainerLink) -> impl Iterator<Item = [String; 6]> {
    (0..link.from.len().max(link.to.len()).max(1)).map(|number| {
        let cells = |ends: &[ContainerLinkEnd]| {
            ends.get(number).map(|end| (end.document.clone(), text(&end.id))).unwrap_or_default()
        };
        let (from, from_id) = cells(&link.from);
        let (to, to_id) = cells(&link.to);
        let once = |value: String| if number == 0 { value } else { String::new() };
        [from, from_id, once(link.class.clone()), to, to_id, once(text(&link.name))]
    })
}

use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::input::{default_item_name, repository};
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::Encoding;
use crate::{Container, Reader, Result};

/// Stage all that a container holds
///
/// Models, rule files and RDF become items, and every file is stored as it is. The index and the
/// linksets become one more item, with their link ends tied to the models' elements. Plans that
/// Purlin exported are merged into the register. The container need not conform.
#[derive(clap::Args)]
pub struct Args {
    /// The container
    file: PathBuf,

    /// The name of the container's item [default: the file's name without its extension]
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    /// The code page of the text in the container's models, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    ui.working(format!("Importing {}", args.file.display()));
    let container = Container::read_path(&args.file)?;
    let name = args.name.unwrap_or_else(|| default_item_name(&args.file));
    let mut reader = Reader::new();
    if let Some(encoding) = args.encoding {
        reader = reader.with_encoding(encoding);
    }
    let imported =
        repository.import_container_with(&container, &name, &reader, &mut ui.warnings)?;
    ui.report(args.format, &imported, |out| {
        for item in &imported.items {
            match item.status {
                Some(status) => writeln!(out, "Staged {} ({status})", item.name)?,
                None => writeln!(out, "Left {} as it is", item.name)?,
            }
        }
        Ok(writeln!(
            out,
            "Documents: {}. Links: {}. Ends at a model's element: {}, and {} without one.",
            imported.documents, imported.links, imported.resolved, imported.unresolved
        )?)
    })?;
    Ok(Outcome::Success)
}

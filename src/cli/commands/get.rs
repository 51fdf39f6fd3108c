use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Error, ErrorKind, Result};

/// Write a version of an item as a file
///
/// A model comes back with all its entities and its header, under new STEP numbers. As RDF it has
/// the repository's IRIs. A document comes back byte for byte.
#[derive(clap::Args)]
pub struct Args {
    /// Such as HEAD~1:architecture, or :architecture for what is staged
    #[arg(value_name = "REV:NAME")]
    version: String,

    /// Write the very file that a model was added from
    #[arg(long, conflicts_with = "to")]
    original: bool,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working(format!("Reading {}", args.version));
    let repository = repository()?;
    let is_document = repository.repo.stored_document(&args.version)?.is_some();
    if is_document && args.output.names_format() {
        let message = format!("{} is a document, which is not converted", args.version);
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    if args.original || is_document {
        let bytes = repository.original_file(&args.version)?.ok_or_else(|| {
            Error::new(ErrorKind::NotFound, format!("{} has no author's file", args.version))
                .with_hint("Only a model that was added from a file has one, and not one from a merge or an update.")
        })?;
        ui.output(args.output.path(), |out, _| Ok(out.write_all(&bytes)?))?;
        return Ok(Outcome::Success);
    }
    let document = repository.get(&args.version)?;
    args.output.write_with_default_format(ui, &document, document.format())?;
    Ok(Outcome::Success)
}

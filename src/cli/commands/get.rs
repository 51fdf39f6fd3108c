use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;

/// Write a version of an item as a file
///
/// A model comes back with all its entities and its header, under new STEP numbers. As RDF it has
/// the repository's IRIs.
#[derive(clap::Args)]
pub struct Args {
    /// Such as HEAD~1:architecture, or :architecture for what is staged
    #[arg(value_name = "REV:NAME")]
    version: String,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working(format!("Reading {}", args.version));
    let document = repository()?.get(&args.version)?;
    args.output.write_with_default_format(ui, &document, document.format())?;
    Ok(Outcome::Success)
}

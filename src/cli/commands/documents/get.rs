use std::path::PathBuf;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Write a document's file, byte for byte
#[derive(clap::Args)]
pub struct Args {
    /// The document
    name: String,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Read this revision in place of what is staged
    #[arg(long, value_name = "REV")]
    at: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let bytes = repository()?.documents().at(args.at.unwrap_or_default()).content(&args.name)?;
    ui.output(args.output.as_deref(), |out, _| Ok(out.write_all(&bytes)?))?;
    Ok(Outcome::Success)
}

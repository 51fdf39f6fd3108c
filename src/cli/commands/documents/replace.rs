use std::path::PathBuf;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::support::limits::read_file;

/// Give a document another file
///
/// An export lists the earlier file as its prior version. A document that an imported container only
/// requested can be given its file in this way too.
#[derive(clap::Args)]
pub struct Args {
    /// The document
    name: String,

    /// Its new file
    file: PathBuf,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let bytes = read_file(&args.file)?;
    let file_name = args.file.display().to_string();
    match repository.documents().replace(&args.name, &file_name, bytes, &mut ui.warnings)? {
        Some(_) => ui.line(format!("Staged {} (replaced)", args.name))?,
        None => ui.line(format!("Nothing to stage: {} is the same as in HEAD", args.name))?,
    }
    Ok(Outcome::Success)
}

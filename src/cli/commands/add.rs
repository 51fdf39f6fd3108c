use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::input::{ReadOptions, default_item_name, repository};
use crate::cli::ui::Ui;
use crate::{Error, ErrorKind, Result};

/// Stage a file as the next version of an item
///
/// It may be a model in any format, a rule file, or any RDF. Its entities keep the IRIs that they
/// have in the item's last version.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME to bring back an earlier version
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The item's name [default: the file's name without its extension]
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let names: Vec<_> = args
        .files
        .iter()
        .map(|file| args.name.clone().unwrap_or_else(|| default_item_name(file)))
        .collect();
    for (position, name) in names.iter().enumerate() {
        if name == "-" || names[..position].contains(name) {
            return Err(Error::new(ErrorKind::Invalid, "the file needs an item name of its own")
                .in_file(args.files[position].display())
                .with_hint("Add it alone, with --as NAME."));
        }
    }
    // All are read first, so that one bad file stages none.
    let documents: Vec<_> =
        args.files.iter().map(|file| args.read.read(ui, file)).collect::<Result<_>>()?;
    for (name, document) in names.iter().zip(&documents) {
        ui.working(format!("Staging {name}"));
        match repository.add(name, document, &mut ui.warnings)? {
            Some(status) => ui.line(format!("Staged {name} ({status})"))?,
            None => ui.line(format!("Nothing to stage: {name} is the same as in HEAD"))?,
        }
    }
    Ok(Outcome::Success)
}

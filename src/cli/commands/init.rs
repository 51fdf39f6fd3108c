use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{Repository, Result};

/// Create a repository
#[derive(clap::Args)]
pub struct Args {
    /// The folder for its .purlin
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,

    /// What the IRIs of its items start with. It cannot be changed later [default: urn:purlin:]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    Repository::init(&args.folder, args.base.as_deref())?;
    ui.line(format!("Created a repository in {}", args.folder.join(".purlin").display()))?;
    Ok(Outcome::Success)
}

use std::path::PathBuf;

use crate::cli::input::remote_options;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};
use crate::{LogFilter, Repository, Result};

/// Copy a hub's repository into a new folder
///
/// A token is taken from PURLIN_TOKEN, here and for fetch, pull and push.
#[derive(clap::Args)]
pub struct Args {
    /// The hub, such as `http://127.0.0.1:7878`
    url: String,

    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Cloning".to_owned());
    let repository =
        Repository::clone_from_hub(&args.url, &args.folder, &remote_options(), &mut ui.warnings)?;
    let commits = table::count(repository.log(&LogFilter::default())?.len(), "commit");
    let branch = repository.status()?.branch.unwrap_or_default();
    ui.line(format!("Cloned into {}, where {branch} has {commits}", args.folder.display()))?;
    Ok(Outcome::Success)
}

use std::path::PathBuf;

use clap::CommandFactory;

use crate::cli::ui::Ui;
use crate::cli::{Arguments, Outcome};
use crate::{Error, Result};

/// Print the manual page, or write one for each command
///
/// `purlin manual | man -l -` shows it. After `purlin manual ~/.local/share/man/man1`, so do
/// `man purlin` and `man purlin-check`.
#[derive(clap::Args)]
pub struct Args {
    /// The folder for the pages, which is created if it is missing
    folder: Option<PathBuf>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let command = Arguments::command();
    match args.folder {
        Some(folder) => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(command, &folder))
            .map_err(|error| Error::from(error).in_file(folder.display()))?,
        None => {
            let page = clap_mangen::Man::new(command.disable_help_subcommand(true));
            ui.output(None, |out, _| Ok(page.render(out)?))?;
        }
    }
    Ok(Outcome::Success)
}

use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::history::{ChangeFormat, DiffOptions};
use crate::cli::input::ReadOptions;
use crate::cli::ui::Ui;
use crate::support::text::printable;
use crate::{Diff, Error, Result};

/// Serve as git's diff driver
///
/// Set it up with `git config diff.purlin.command "purlin git-diff"`, and the line
/// `*.ifc diff=purlin` in .gitattributes.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    diff_options: DiffOptions,

    #[command(flatten)]
    read: ReadOptions,

    /// What git passes: PATH OLD-FILE OLD-ID OLD-MODE NEW-FILE NEW-ID NEW-MODE
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<PathBuf>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    if args.diff_options.format() == ChangeFormat::Bcf {
        return Err(Error::invalid("git shows text, and BCF is a ZIP archive")
            .with_hint("Use `purlin diff OLD NEW -o changes.bcf`."));
    }
    let title = format!("purlin diff {}", printable(&args.arguments[0].to_string_lossy()));
    match &args.arguments[..] {
        // Git gives `.` for the id of a version that does not exist.
        [_, _, id, ..] if id.as_os_str() == "." => ui.line(format!("{title}\nThe file is new"))?,
        [_, _, _, _, _, id, ..] if id.as_os_str() == "." => {
            ui.line(format!("{title}\nThe file is deleted"))?
        }
        [_, old, _, _, new, ..] => {
            let old = args.read.read(ui, old)?;
            let new = args.read.read(ui, new)?;
            let diff =
                args.diff_options.apply_tolerance(Diff::between(&old, &new, &mut ui.warnings)?);
            let colour = ui.colour();
            ui.line(title)?;
            ui.print(|out, _| args.diff_options.write(&diff, colour, out))?;
        }
        // For a file with conflicts, git passes the path alone.
        _ => ui.line(format!("{title}\nThe file is not merged"))?,
    }
    Ok(Outcome::Success)
}

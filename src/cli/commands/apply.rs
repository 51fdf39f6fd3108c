use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::support::limits::read_input;
use crate::{Patch, Result};

/// Apply an RDF Patch to a file: all of it, or nothing
///
/// A patch from `purlin diff` or `purlin log` applies to any file that holds the same model,
/// however it is numbered, and is refused for any other. Other tools' patches apply row by row.
#[derive(clap::Args)]
pub struct Args {
    /// A file, or REV:NAME
    base: PathBuf,

    /// A patch or a patch log, or `-` for standard input
    patch: PathBuf,

    #[command(flatten)]
    output: OutputOptions,

    /// Undo the patch
    #[arg(long)]
    reverse: bool,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let patch = if args.patch == Path::new("-") {
        Patch::from_slice("standard input", &read_input(std::io::stdin().lock(), 0)?)?
    } else {
        Patch::from_path(&args.patch)?
    };
    let base = args.read.read(ui, &args.base)?;
    ui.working("Applying the patch".to_owned());
    let patch = if args.reverse { patch.reversed() } else { patch };
    let result = patch.apply(&base, &mut ui.warnings)?;
    args.output.write_with_default_format(ui, &result, base.format())?;
    Ok(Outcome::Success)
}

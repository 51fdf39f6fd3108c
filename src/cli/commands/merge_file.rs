use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::merging::{ChoiceOptions, write_conflicts};
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Error, ErrorKind, Merge, Result};

/// Merge two files that come from one base
///
/// With open conflicts nothing is written, and the exit status is 1.
///
/// As git's merge driver: `git config merge.purlin.driver "purlin merge-file %O %A %B -o %A"`,
/// and the line `*.ifc merge=purlin` in .gitattributes.
#[derive(clap::Args)]
pub struct Args {
    /// The version that both started from: a file, or REV:NAME
    base: PathBuf,
    /// Our version
    ours: PathBuf,
    /// Their version
    theirs: PathBuf,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    choices: ChoiceOptions,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    if args.output.path().is_none() {
        return Err(Error::new(ErrorKind::Invalid, "the merge needs a file for its result")
            .with_hint("Name one with -o."));
    }
    let base = args.read.read(ui, &args.base)?;
    let ours = args.read.read(ui, &args.ours)?;
    let theirs = args.read.read(ui, &args.theirs)?;
    ui.working("Merging".to_owned());
    let merge = Merge::of(&base, &ours, &theirs, &args.choices.choices(), &mut ui.warnings)?;
    if let Some(merged) = &merge.document {
        args.output.write_with_default_format(ui, merged, ours.format())?;
    }
    let advice = "Nothing was written. Run it again with --ours ID, --theirs ID or --prefer SIDE.";
    ui.report(args.choices.format, &merge, |out| {
        write_conflicts(&merge.conflicts, &merge.settled, advice, out)
    })?;
    Ok(Outcome::positive_if(merge.conflicts.is_empty()))
}

use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::history::{ChangeFormat, DiffOptions};
use crate::cli::input::{ReadOptions, is_revision_item, repository};
use crate::cli::ui::Ui;
use crate::{Diff, Error, ErrorKind, Result};

/// Show what changed between two files or revisions
///
/// Entities are matched by GlobalId and then by place and content, so STEP numbers and order do
/// not matter. The summary leaves out bookkeeping and float noise; the other formats are exact.
#[derive(clap::Args)]
pub struct Args {
    /// A file, REV:NAME, or a revision such as HEAD~1
    #[arg(default_value = "HEAD")]
    old: PathBuf,

    /// The same [default: the current revision with what is staged]
    new: Option<PathBuf>,

    #[command(flatten)]
    shown: DiffOptions,

    /// Exit with 1 if anything differs, even if only the header does
    #[arg(long)]
    exit_code: bool,

    /// Write to this file. Without --format, .json, .rdfp, .ru and .trig choose their formats
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    read: ReadOptions,
}

/// The argument as a revision, unless it names a document.
pub fn revision(argument: &Path) -> Option<&str> {
    let text = argument.to_str().filter(|text| *text != "-" && !is_revision_item(text))?;
    let known =
        |text: &str| repository().is_ok_and(|repository| repository.find_commit(text).is_ok());
    // A mistyped file name should get a message about files.
    let looks_like_file = argument.extension().is_some() || text.contains(['/', '\\']);
    (!argument.exists() && !looks_like_file || !argument.is_file() && known(text)).then_some(text)
}

fn by_extension(path: &Path) -> Option<ChangeFormat> {
    match &*path.extension()?.to_str()?.to_ascii_lowercase() {
        "rdfp" => Some(ChangeFormat::Patch),
        "ru" => Some(ChangeFormat::Sparql),
        other => clap::ValueEnum::from_str(other, false).ok(),
    }
}

pub fn run(ui: &mut Ui, mut args: Args) -> Result<Outcome> {
    args.shown.format = args.shown.format.or(args.output.as_deref().and_then(by_extension));
    let diff = match (revision(&args.old), args.new.as_deref().map(|new| (new, revision(new)))) {
        (Some(old), None) => repository()?.diff(old, "")?,
        (Some(old), Some((_, Some(new)))) => repository()?.diff(old, new)?,
        (None, Some((new, None))) => {
            let (old, new) = (args.read.read(ui, &args.old)?, args.read.read(ui, new)?);
            ui.working("Matching".to_owned());
            Diff::between(&old, &new, &mut ui.warnings)?
        }
        _ => {
            return Err(Error::new(ErrorKind::Invalid, "diff takes two files or two revisions")
                .with_hint("To compare a file with an item, name that as REV:NAME, such as HEAD:architecture."));
        }
    };
    let (diff, colour) = (args.shown.prepare(diff), ui.colour() && args.output.is_none());
    ui.output_report(args.output.as_deref(), |out, _| args.shown.write(&diff, colour, out))?;
    Ok(Outcome::positive_if(!args.exit_code || diff.is_empty()))
}

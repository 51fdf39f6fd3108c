use serde_json::json;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::history::{ChangeFormat, DiffOptions, byline, headline};
use crate::cli::input::repository;
use crate::cli::ui::{Ui, write_json};
use crate::support::text::printable;

/// Show a commit and what it changed
#[derive(clap::Args)]
pub struct Args {
    /// The commit, or REV:NAME for its change to one item
    #[arg(value_name = "REV", default_value = "HEAD")]
    revision: String,

    #[command(flatten)]
    shown: DiffOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let (revision, item) = args
        .revision
        .split_once(':')
        .map_or((&*args.revision, None), |(revision, item)| (revision, Some(item)));
    let (repository, colour) = (repository()?, ui.colour());
    let commit = repository.find_commit(revision)?;
    let diff = args.shown.prepare(repository.changes(&commit.id, item)?);
    if diff.is_empty() && item.is_some() {
        // An item that the commit lacks is an error, and not one without changes.
        repository.get(&args.revision)?;
    }
    ui.print(|out, _| {
        if args.shown.format() == ChangeFormat::Json {
            let mut report = json!(diff.summary());
            report["commit"] = json!(commit);
            return write_json(&report, out);
        }
        if args.shown.format() == ChangeFormat::Text {
            writeln!(out, "{}\n{}", headline(&commit, colour), byline(&commit))?;
            commit
                .message
                .lines()
                .skip(1)
                .try_for_each(|line| writeln!(out, "{}", printable(line)))?;
            writeln!(out)?;
        }
        args.shown.write(&diff, colour, out)
    })?;
    Ok(Outcome::Success)
}

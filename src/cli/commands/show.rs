use std::path::PathBuf;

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
    diff_options: DiffOptions,

    /// Write to this file. Without --format, .json, .bcf, .rdfp, .ru and .trig choose their formats
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(ui: &mut Ui, mut args: Args) -> Result<Outcome> {
    args.diff_options.settle_format(args.output.as_deref())?;
    let (revision, item) = match args.revision.split_once(':') {
        Some((revision, item)) => (revision, Some(item)),
        None => (&*args.revision, None),
    };
    let repository = repository()?;
    let colour = ui.colour() && args.output.is_none();
    let commit = repository.find_commit(revision)?;
    let diff = args.diff_options.apply_tolerance(repository.changes(&commit.id, item)?);
    if diff.is_empty() && item.is_some() {
        // This fails if the commit lacks the item, which must not pass for an unchanged one.
        repository.get(&args.revision)?;
    }
    ui.output_report(args.output.as_deref(), |out, _| {
        if args.diff_options.format() == ChangeFormat::Json {
            let mut report = json!(diff.summary());
            report["commit"] = json!(commit);
            return write_json(&report, out);
        }
        if args.diff_options.format() == ChangeFormat::Text {
            writeln!(out, "{}\n{}", headline(&commit, colour), byline(&commit))?;
            for line in commit.message.lines().skip(1) {
                writeln!(out, "{}", printable(line))?;
            }
            writeln!(out)?;
        }
        args.diff_options.write(&diff, colour, out)
    })?;
    Ok(Outcome::Success)
}

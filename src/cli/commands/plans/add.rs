use std::path::PathBuf;

use serde_json::json;

use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::support::text::printable;
use crate::{DateOrder, Hyphen, Indexer, Result};

/// Add plan files, or the plans of a register
///
/// A register is CSV, XLSX or a BVBS bar list. Any other file is a plan, which is known by its
/// name, and as a PDF by its metadata and text. Values that are given as options count most, and
/// without files they describe one plan. A new index supersedes the one before it.
#[derive(clap::Args)]
pub struct Args {
    /// Plan files and registers
    files: Vec<PathBuf>,

    /// The pattern of the files' names, or iso19650 [default: the project's]
    #[arg(long, value_name = "PATTERN")]
    key: Option<String>,

    /// Also look in this folder for the files that a register names
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,

    /// Whether positions such as 1-5 are a `range` or `text` [default: text, with a warning]
    #[arg(long, value_name = "MEANING")]
    hyphen: Option<Hyphen>,

    /// Whether 03/04/2025 is `dmy` or `mdy` [default: as the other dates show]
    #[arg(long, value_name = "ORDER")]
    dates: Option<DateOrder>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,

    #[command(flatten)]
    values: Values,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Values by hand")]
struct Values {
    /// The plan's number
    #[arg(long, value_name = "NUMBER")]
    plan: Option<String>,
    /// Its index
    #[arg(long)]
    index: Option<String>,
    /// Its title
    #[arg(long)]
    title: Option<String>,
    /// formwork, reinforcement, position, detail, connection, or a type of your own
    #[arg(long = "type", value_name = "TYPE")]
    plan_type: Option<String>,
    /// Who drew it
    #[arg(long, value_name = "NAME")]
    editor: Option<String>,
    /// Its day of issue
    #[arg(long)]
    date: Option<String>,
    /// The items that it shows; here and below, - clears the list
    #[arg(long, value_name = "LIST")]
    model: Option<String>,
    /// The storeys that it shows
    #[arg(long, value_name = "LIST")]
    storey: Option<String>,
    /// The zones that it shows
    #[arg(long, value_name = "LIST")]
    zone: Option<String>,
    /// The classes or type names of what it shows
    #[arg(long, value_name = "LIST")]
    element_type: Option<String>,
    /// Its positions, such as 'C-01, W-01..W-07'
    #[arg(long, alias = "position", value_name = "LIST")]
    positions: Option<String>,
    /// The GlobalIds of what it shows
    #[arg(long, value_name = "LIST")]
    global_ids: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let Args { files, key, folder, hyphen, dates, format, values: v } = args;
    let values = [
        ("plan", v.plan),
        ("index", v.index),
        ("title", v.title),
        ("type", v.plan_type),
        ("editor", v.editor),
        ("date", v.date),
        ("model", v.model),
        ("storey", v.storey),
        ("zone", v.zone),
        ("element type", v.element_type),
        ("positions", v.positions),
        ("GlobalIds", v.global_ids),
    ];
    let given = values.into_iter().filter_map(|(heading, text)| Some((heading, text?)));
    let mut indexer =
        given.fold(Indexer::new(), |indexer, (heading, text)| indexer.with_value(heading, text));
    indexer = key.into_iter().fold(indexer, Indexer::with_key);
    indexer = folder.into_iter().fold(indexer, Indexer::with_folder);
    indexer = hyphen.into_iter().fold(indexer, Indexer::with_hyphen);
    indexer = dates.into_iter().fold(indexer, Indexer::with_dates);
    ui.working("Reading the plans".to_owned());
    let plans = repository()?.plans().add(&files, &indexer, &mut ui.warnings)?;
    ui.report(format, &json!({ "plans": plans }), |out| {
        let changed: Vec<_> = plans.iter().filter_map(|plan| Some((plan, plan.status?))).collect();
        for (plan, status) in changed.iter().take(20) {
            writeln!(
                out,
                "{status:8} {}",
                printable(format!("{} {}", plan.plan, plan.index).trim_end())
            )?;
        }
        Ok(match changed.len() {
            0 => writeln!(out, "Nothing to stage: the register has all that"),
            count => writeln!(
                out,
                "Staged plans: {}; `purlin plans link` links them",
                table::count(count, "version")
            ),
        }?)
    })?;
    Ok(Outcome::Success)
}

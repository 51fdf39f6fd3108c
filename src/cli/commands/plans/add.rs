use std::path::PathBuf;

use serde_json::json;

use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::support::Encoding;
use crate::support::text::printable;
use crate::{DateOrder, Hyphen, Indexer, Result};

/// How many changed plans the text report lists.
const MAX_LISTED: usize = 20;

/// Add plan files, or the plans of a register
///
/// A register is CSV, XLSX or a BVBS bar list. Any other file is a plan, which is known by its
/// name, and as a PDF or SVG by its title block. Each sheet of a PDF becomes a plan.
/// Values that are given as options count most, and
/// without files they describe one plan. A new index supersedes the one before it.
#[derive(clap::Args)]
pub struct Args {
    /// Plan files and registers
    files: Vec<PathBuf>,

    /// The pattern of the files' names, or iso19650 [default: the project's]
    #[arg(long, value_name = "PATTERN")]
    key: Option<String>,

    /// What a register's column holds, such as 'Our ref=plan' or 'Step=index'. May be repeated
    #[arg(long = "column", value_name = "HEADING=COLUMN")]
    columns: Vec<String>,

    /// Also look in this folder for the files that a register names
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,

    /// Whether positions such as 1-5 are a `range` or `text` [default: text, with a warning]
    #[arg(long, value_name = "MEANING")]
    hyphen: Option<Hyphen>,

    /// Whether 03/04/2025 is `dmy` or `mdy` [default: as the other dates show]
    #[arg(long, value_name = "ORDER")]
    dates: Option<DateOrder>,

    /// The code page of a CSV register or bar list, such as windows-1250 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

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
    /// draft, review, approved, rejected, or a word of your own
    #[arg(long, value_name = "STATE")]
    approval: Option<String>,
    /// Who approved it
    #[arg(long, value_name = "NAME")]
    approver: Option<String>,
    /// The items that it shows; here and below, - clears the list
    #[arg(long, value_name = "LIST")]
    model: Option<String>,
    /// The storeys that it shows
    #[arg(long, value_name = "LIST")]
    storey: Option<String>,
    /// The zones or rooms that it shows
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
    /// The numbers of the plans that detail it
    #[arg(long, value_name = "LIST")]
    details: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let Args { files, key, columns, folder, hyphen, dates, encoding, format, values } = args;
    // Each value goes by the heading that its column has in a register.
    let values = [
        ("plan", values.plan),
        ("index", values.index),
        ("title", values.title),
        ("type", values.plan_type),
        ("editor", values.editor),
        ("date", values.date),
        ("model", values.model),
        ("storey", values.storey),
        ("zone", values.zone),
        ("element type", values.element_type),
        ("positions", values.positions),
        ("GlobalIds", values.global_ids),
        ("approval", values.approval),
        ("approver", values.approver),
        ("detail plans", values.details),
    ];
    let mut indexer = Indexer::new();
    for (heading, text) in values {
        if let Some(text) = text {
            indexer = indexer.with_value(heading, text);
        }
    }
    for mapping in &columns {
        let (heading, column) = mapping.rsplit_once('=').unwrap_or((mapping, ""));
        indexer = indexer.with_column(heading, column);
    }
    if let Some(key) = key {
        indexer = indexer.with_key(key);
    }
    if let Some(folder) = folder {
        indexer = indexer.with_folder(folder);
    }
    if let Some(hyphen) = hyphen {
        indexer = indexer.with_hyphen(hyphen);
    }
    if let Some(dates) = dates {
        indexer = indexer.with_dates(dates);
    }
    if let Some(encoding) = encoding {
        indexer = indexer.with_encoding(encoding);
    }
    ui.working("Reading the plans".to_owned());
    let plans = repository()?.plans().add(&files, &indexer, &mut ui.warnings)?;
    ui.report(format, &json!({ "plans": plans }), |out| {
        let changed: Vec<_> = plans.iter().filter_map(|plan| Some((plan, plan.status?))).collect();
        for (plan, status) in changed.iter().take(MAX_LISTED) {
            let mut line = format!("{} {}", plan.plan, plan.index).trim_end().to_owned();
            if let Some(page) = plan.page {
                line += &format!(", page {page}");
            }
            if !plan.guessed.is_empty() {
                line += &format!(" (guessed: {})", Vec::from_iter(plan.guessed.clone()).join(", "));
            }
            writeln!(out, "{status:8} {}", printable(&line))?;
        }
        if changed.len() > MAX_LISTED {
            let more = changed.len() - MAX_LISTED;
            writeln!(out, "… and {more} more; `purlin plans list` shows all")?;
        }
        if changed.is_empty() {
            writeln!(out, "Nothing to stage: the register has all that")?;
        } else {
            let versions = table::count(changed.len(), "version");
            writeln!(out, "Staged plans: {versions}; `purlin plans link` links them")?;
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}

use std::io::Write;

use serde_json::json;

use crate::cli::Outcome;
use crate::cli::commit_graph::{GraphRows, Lanes};
use crate::cli::history::{byline, headline, item_list};
use crate::cli::input::repository;
use crate::cli::ui::{Ui, write_json};
use crate::{Commit, DiffFormat, Error, ErrorKind, LogFilter, Result};

/// List commits, newest first
#[derive(clap::Args)]
pub struct Args {
    /// A revision to start from, or A..B for the commits after A up to B [default: HEAD]
    range: Option<String>,

    /// Start from every branch and tag
    #[arg(long)]
    all: bool,

    /// Draw the branches
    #[arg(long, conflicts_with_all = ["item", "element"])]
    graph: bool,

    /// Only commits that change this item
    #[arg(long, value_name = "NAME")]
    item: Option<String>,

    /// Only commits that change this element
    #[arg(long, value_name = "GLOBALID")]
    element: Option<String>,

    /// At most this many
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,

    /// The format of the list
    #[arg(long, default_value = "text")]
    format: LogFormat,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
    /// A log of RDF Patches, oldest first, along first parents
    Patch,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let is_patch = args.format == LogFormat::Patch;
    if is_patch && (args.all || args.element.is_some()) {
        return Err(Error::new(
            ErrorKind::Invalid,
            "a patch log is one unbroken chain, so it cannot have --all or --element",
        ));
    }
    let filter = LogFilter {
        range: args.range,
        item: args.item,
        element: args.element,
        all: args.all,
        limit: args.limit,
        first_parent: is_patch,
    };
    let repository = repository()?;
    let colour = ui.colour();
    let commits = repository.log(&filter)?;
    ui.print(|out, _| match args.format {
        LogFormat::Json => write_json(&json!({ "commits": commits }), out),
        LogFormat::Text => write_text(&commits, args.graph, colour, out),
        // An empty log is one empty transaction, since no output would look like a truncated patch.
        LogFormat::Patch if commits.is_empty() => Ok(out.write_all(b"TX .\nTC .\n")?),
        LogFormat::Patch => {
            for commit in commits.iter().rev() {
                repository
                    .changes(&commit.id, filter.item.as_deref())?
                    .write(DiffFormat::Patch, out)?;
            }
            Ok(())
        }
    })?;
    Ok(Outcome::Success)
}

fn write_text(commits: &[Commit], graph: bool, colour: bool, out: &mut dyn Write) -> Result<()> {
    let mut lanes = Lanes::default();
    for commit in commits {
        let GraphRows { joins, node, forks } =
            if graph { lanes.advance(commit) } else { GraphRows::default() };
        if let Some(joins) = joins {
            writeln!(out, "{}", joins.trim_end())?;
        }
        writeln!(out, "{node}{}", headline(commit, colour))?;
        writeln!(out, "{forks}           {}: {}", byline(commit), item_list(&commit.items))?;
    }
    Ok(())
}

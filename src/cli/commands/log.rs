use std::io::Write;

use serde_json::json;

use crate::cli::Outcome;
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
    let mut filter = LogFilter::default();
    (filter.range, filter.item, filter.element) = (args.range, args.item, args.element);
    (filter.all, filter.limit, filter.first_parent) = (args.all, args.limit, is_patch);
    let (repository, colour) = (repository()?, ui.colour());
    let commits = repository.log(&filter)?;
    ui.print(|out, _| match args.format {
        LogFormat::Json => write_json(&json!({ "commits": commits }), out),
        LogFormat::Text => write_text(&commits, args.graph, colour, out),
        // No bytes at all could not be told from a patch that was cut off.
        LogFormat::Patch if commits.is_empty() => Ok(out.write_all(b"TX .\nTC .\n")?),
        LogFormat::Patch => {
            let changes = |commit: &Commit| repository.changes(&commit.id, filter.item.as_deref());
            commits
                .iter()
                .rev()
                .try_for_each(|commit| changes(commit)?.write(DiffFormat::Patch, out))
        }
    })?;
    Ok(Outcome::Success)
}

fn write_text(commits: &[Commit], graph: bool, colour: bool, out: &mut dyn Write) -> Result<()> {
    let mut lanes = Lanes::default();
    for commit in commits {
        let [joins, node, forks] = if graph { lanes.step(commit) } else { Default::default() };
        if joins.contains('╯') {
            writeln!(out, "{}", joins.trim_end())?;
        }
        writeln!(out, "{node}{}", headline(commit, colour))?;
        writeln!(out, "{forks}           {}: {}", byline(commit), item_list(&commit.items))?;
    }
    Ok(())
}

/// For each column of the graph, the commit that it leads down to.
#[derive(Default)]
struct Lanes<'a>(Vec<Option<&'a str>>);

impl<'a> Lanes<'a> {
    /// The rows above, beside and below a commit.
    fn step(&mut self, commit: &'a Commit) -> [String; 3] {
        let waiting: Vec<_> =
            (0..self.0.len()).filter(|lane| self.0[*lane] == Some(&commit.id)).collect();
        let own = waiting.first().copied().unwrap_or_else(|| self.free(0));
        let joins = self.row(own, waiting.get(1..).unwrap_or_default(), ['├', '┴', '╯']);
        waiting.iter().for_each(|lane| self.0[*lane] = None);
        while self.0.len() > own + 1 && self.0.last() == Some(&None) {
            self.0.pop();
        }
        let mut node = self.row(own, &[], ['*'; 3]);
        self.0[own] = commit.parents.first().map(String::as_str);
        let mut forked = Vec::new();
        for parent in commit.parents.iter().skip(1) {
            forked.push(self.free(own + 1));
            self.0[forked[forked.len() - 1]] = Some(parent);
        }
        let stem = match () {
            () if !forked.is_empty() => '├',
            () if commit.parents.is_empty() => ' ',
            () => '│',
        };
        let forks = self.row(own, &forked, [stem, '┬', '╮']);
        node.extend(std::iter::repeat_n(' ', forks.chars().count() - node.chars().count()));
        [joins, node, forks]
    }

    fn free(&mut self, from: usize) -> usize {
        (from..self.0.len()).find(|lane| self.0[*lane].is_none()).unwrap_or_else(|| {
            self.0.push(None);
            self.0.len() - 1
        })
    }

    /// A row with a line from the lane `own` to the `others` on its right.
    fn row(&self, own: usize, others: &[usize], [start, middle, end]: [char; 3]) -> String {
        let last = others.last().copied().unwrap_or(own);
        let cell = |(lane, target): (usize, &Option<&str>)| {
            let fill = if (own..last).contains(&lane) { '─' } else { ' ' };
            let mark = match () {
                () if lane == own => start,
                () if lane == last => end,
                () if others.contains(&lane) => middle,
                () if target.is_some() => '│',
                () => fill,
            };
            [mark, fill]
        };
        self.0.iter().enumerate().flat_map(cell).collect()
    }
}

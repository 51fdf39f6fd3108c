//! How commits and differences are shown, which several commands share.

use std::io::{IsTerminal, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};

use super::ui::{ReportFormat, Ui, write_json};
use crate::history::diff::write_value_changes;
use crate::support::text::printable;
use crate::{Commit, Diff, DiffFormat, Effect, ElementChange, Error, ItemState, Reference, Result};

#[derive(clap::Args)]
pub struct DiffOptions {
    /// A summary for people (text, json, bcf), or the exact difference [default: text]
    #[arg(long)]
    pub format: Option<ChangeFormat>,

    /// Leave differences up to T out of the summary [default: the model's precision, for lengths]
    #[arg(long, value_name = "T", value_parser = parse_tolerance)]
    tolerance: Option<f64>,

    /// Do not cut long lists short in the text
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Eq, PartialEq, clap::ValueEnum)]
pub enum ChangeFormat {
    /// The changed elements and their values
    Text,
    /// The same as JSON
    Json,
    /// The same as BCF topics, for a modelling tool
    #[value(alias = "bcfzip")]
    Bcf,
    /// RDF Patch, which `purlin apply` takes
    Patch,
    /// A SPARQL Update
    Sparql,
    /// TriG with the removed and the added graph
    Trig,
    /// A double push-out rule as JSON
    Dpo,
}

fn format_by_extension(path: &Path) -> Option<ChangeFormat> {
    match &*path.extension()?.to_str()?.to_ascii_lowercase() {
        "rdfp" => Some(ChangeFormat::Patch),
        "ru" => Some(ChangeFormat::Sparql),
        other => clap::ValueEnum::from_str(other, false).ok(),
    }
}

fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a number such as 0.001")
}

impl DiffOptions {
    pub fn format(&self) -> ChangeFormat {
        self.format.unwrap_or(ChangeFormat::Text)
    }

    /// Lets the extension of the output's file choose the format, unless one was given. Fails if an
    /// archive would go to a terminal.
    pub fn settle_format(&mut self, output: Option<&Path>) -> Result<()> {
        self.format = self.format.or(output.and_then(format_by_extension));
        let is_stdout = output.is_none_or(|path| path == Path::new("-"));
        if self.format() == ChangeFormat::Bcf && is_stdout && std::io::stdout().is_terminal() {
            return Err(Error::invalid("BCF is a ZIP archive, and no text")
                .with_hint("Write it to a file with -o changes.bcf"));
        }
        Ok(())
    }

    pub fn apply_tolerance(&self, diff: Diff) -> Diff {
        match self.tolerance {
            Some(tolerance) => diff.with_tolerance(tolerance),
            None => diff,
        }
    }

    pub fn write(&self, diff: &Diff, colour: bool, out: &mut dyn Write) -> Result<()> {
        match self.format() {
            ChangeFormat::Text => diff.summary().write_text(colour, self.all, out),
            ChangeFormat::Json => write_json(&diff.summary(), out),
            ChangeFormat::Bcf => diff.write_bcf(out),
            ChangeFormat::Patch => diff.write(DiffFormat::Patch, out),
            ChangeFormat::Sparql => diff.write(DiffFormat::Sparql, out),
            ChangeFormat::Trig => diff.write(DiffFormat::TriG, out),
            ChangeFormat::Dpo => diff.write(DiffFormat::Dpo, out),
        }
    }
}

/// Returns a commit's id, references and subject: `3fa9c1e07b (HEAD, main) Wider columns`.
pub fn headline(commit: &Commit, colour: bool) -> String {
    let style = |ansi: AnsiColor| if colour { ansi.on_default() } else { Style::new() };
    let yellow = style(AnsiColor::Yellow);
    let cyan = style(AnsiColor::Cyan);
    let names = if commit.references.is_empty() {
        String::new()
    } else {
        format!(" {cyan}({}){cyan:#}", commit.references.join(", "))
    };
    let subject = printable(commit.message.lines().next().unwrap_or_default());
    format!("{yellow}{}{yellow:#}{names} {subject}", commit.short_id())
}

/// Returns a commit's author and time: `Structural design, 2026-03-01 14:05 +01:00`.
pub fn byline(commit: &Commit) -> String {
    let part = |range: std::ops::Range<usize>| commit.time.get(range).unwrap_or_default();
    // The time is in RFC 3339, such as `2026-03-01T14:05:09+01:00`.
    let date = part(0..10);
    let time = part(11..16);
    let offset = part(19..25);
    format!("{}, {date} {time} {offset}", printable(&commit.author))
}

/// Returns what a commit did to its items: `modified architecture, added view`.
pub fn item_list(items: &[ItemState]) -> String {
    let changes: Vec<_> =
        items.iter().filter_map(|item| Some(format!("{} {}", item.status?, item.name))).collect();
    if changes.is_empty() { "no change".to_owned() } else { changes.join(", ") }
}

/// Prints the line that confirms a new commit.
pub fn announce_commit(ui: &mut Ui, commit: &Commit) -> Result<()> {
    let line = format!("Committed {}: {}", headline(commit, ui.colour()), item_list(&commit.items));
    ui.line(line)
}

/// Prints branches or tags, and marks the current one. In JSON the list is the field `key`.
pub fn list_references(
    ui: &mut Ui,
    format: ReportFormat,
    key: &str,
    all: &[Reference],
) -> Result<()> {
    let width = all.iter().map(|reference| reference.name.chars().count()).max().unwrap_or(0);
    ui.report(format, &serde_json::json!({ key: all }), |out| {
        for reference in all {
            let mark = if reference.current { '*' } else { ' ' };
            writeln!(out, "{mark} {:width$}  {:.10}", reference.name, reference.commit)?;
        }
        Ok(())
    })
}

/// Writes a line such as `modified IfcColumn 'A2' 2O2Fr… in architecture`, and below it the changed
/// values.
pub fn write_effect(effect: &Effect, colour: bool, out: &mut dyn Write) -> Result<()> {
    let ElementChange { class, name, global_id, item, .. } = &effect.element;
    let [name, global_id, item] =
        [name, global_id, item].map(|text| printable(text.as_deref().unwrap_or_default()));
    writeln!(out, "  {} {class} '{name}' {global_id} in {item}", effect.status)?;
    write_value_changes(&effect.element, colour, out)
}

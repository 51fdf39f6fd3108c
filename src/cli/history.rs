//! How commits and differences are shown, which several commands share.

use std::io::Write;

use anstyle::{AnsiColor, Style};

use super::ui::{ReportFormat, Ui, write_json};
use crate::support::text::printable;
use crate::{Commit, Diff, DiffFormat, ItemState, Reference, Result};

#[derive(clap::Args)]
pub struct DiffOptions {
    /// A summary for people (text, json), or the exact difference [default: text]
    #[arg(long)]
    pub format: Option<ChangeFormat>,

    /// Leave differences up to T out of the summary [default: the model's precision, for lengths]
    #[arg(long, value_name = "T", value_parser = tolerance)]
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
    /// RDF Patch, which `purlin apply` takes
    Patch,
    /// A SPARQL Update
    Sparql,
    /// TriG with the removed and the added graph
    Trig,
    /// A double push-out rule as JSON
    Dpo,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a number such as 0.001")
}

impl DiffOptions {
    pub fn format(&self) -> ChangeFormat {
        self.format.unwrap_or(ChangeFormat::Text)
    }

    pub fn prepare(&self, diff: Diff) -> Diff {
        self.tolerance.into_iter().fold(diff, Diff::with_tolerance)
    }

    pub fn write(&self, diff: &Diff, colour: bool, out: &mut dyn Write) -> Result<()> {
        match self.format() {
            ChangeFormat::Text => diff.summary().write_text(colour, self.all, out),
            ChangeFormat::Json => write_json(&diff.summary(), out),
            ChangeFormat::Patch => diff.write(DiffFormat::Patch, out),
            ChangeFormat::Sparql => diff.write(DiffFormat::Sparql, out),
            ChangeFormat::Trig => diff.write(DiffFormat::TriG, out),
            ChangeFormat::Dpo => diff.write(DiffFormat::Dpo, out),
        }
    }
}

/// `3fa9c1e07b (HEAD, main) Wider columns`
pub fn headline(commit: &Commit, colour: bool) -> String {
    let style = |ansi: AnsiColor| if colour { ansi.on_default() } else { Style::new() };
    let (yellow, cyan) = (style(AnsiColor::Yellow), style(AnsiColor::Cyan));
    let names = if commit.references.is_empty() {
        String::new()
    } else {
        format!(" {cyan}({}){cyan:#}", commit.references.join(", "))
    };
    let subject = printable(commit.message.lines().next().unwrap_or_default());
    format!("{yellow}{}{yellow:#}{names} {subject}", commit.short_id())
}

/// `Structural design, 2026-03-01 14:05 +01:00`
pub fn byline(commit: &Commit) -> String {
    let part = |range: std::ops::Range<usize>| commit.time.get(range).unwrap_or_default();
    format!("{}, {} {} {}", printable(&commit.author), part(0..10), part(11..16), part(19..25))
}

/// `modified architecture, added view`
pub fn item_list(items: &[ItemState]) -> String {
    let each = items.iter().filter_map(|item| Some(format!("{} {}", item.status?, item.name)));
    Some(each.collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty())
        .unwrap_or("no change".to_owned())
}

pub fn announce(ui: &mut Ui, commit: &Commit) -> Result<()> {
    let line = format!("Committed {}: {}", headline(commit, ui.colour()), item_list(&commit.items));
    ui.line(line)
}

pub fn list_references(
    ui: &mut Ui,
    format: ReportFormat,
    key: &str,
    all: &[Reference],
) -> Result<()> {
    let width = all.iter().map(|reference| reference.name.chars().count()).max().unwrap_or(0);
    ui.report(format, &serde_json::json!({ key: all }), |out| {
        let mark = |reference: &Reference| if reference.current { '*' } else { ' ' };
        Ok(all.iter().try_for_each(|reference| {
            writeln!(out, "{} {:width$}  {:.10}", mark(reference), reference.name, reference.commit)
        })?)
    })
}

/// `  modified IfcColumn 'A2' 2O2Fr… in architecture`, and its changed values.
pub fn write_effect(effect: &crate::Effect, colour: bool, out: &mut dyn Write) -> Result<()> {
    let crate::ElementChange { class, name, global_id, item, .. } = &effect.element;
    let [name, global_id, item] =
        [name, global_id, item].map(|text| printable(text.as_deref().unwrap_or_default()));
    writeln!(out, "  {} {class} '{name}' {global_id} in {item}", effect.status)?;
    effect.element.write_changes(colour, out)
}

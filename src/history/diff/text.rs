//! A summary as text for a terminal: totals first, then the elements by class.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::{ItemChange, Summary};
use crate::history::model_diff::{ChangeKind, ElementChange, ElementChanges, ValueChange, spell};
use crate::support::error::Result;
use crate::support::text::{count, printable};

/// Elements of one class, and changes of one element, that a brief text lists.
const ELEMENTS: usize = 10;
const CHANGES: usize = 8;
const WIDTH: usize = 100;

struct Page<'a> {
    out: &'a mut dyn Write,
    colour: bool,
    complete: bool,
    /// Whether anything was left out.
    shortened: bool,
    names_items: bool,
}

impl Summary {
    /// Writes the totals and then the elements. Unless it is `complete`, long lists are cut short.
    pub(crate) fn write_text(
        &self,
        colour: bool,
        complete: bool,
        out: &mut dyn Write,
    ) -> Result<()> {
        if self.items.is_empty() {
            return Ok(writeln!(out, "No differences")?);
        }
        let mut page =
            Page { out, colour, complete, shortened: false, names_items: self.items.len() > 1 };
        let has = |models: bool| self.items.iter().any(|item| item.entities.is_some() == models);
        for (title, changes, _) in
            [("Elements", &self.elements, has(true)), ("Resources", &self.resources, has(false))]
                .into_iter()
                .filter(|part| part.2)
        {
            let [added, removed, modified] =
                [&changes.added, &changes.removed, &changes.modified].map(Vec::len);
            writeln!(page.out, "{title}: {added} added, {removed} removed, {modified} modified")?;
        }
        self.items.iter().try_for_each(|item| writeln!(page.out, "{}", exact_line(item)))?;
        page.classes(&self.elements)?;
        page.classes(&self.resources)?;
        if page.shortened {
            writeln!(page.out, "\nLong lists are cut short; --all shows them.")?;
        }
        Ok(())
    }
}

impl ElementChange {
    /// Writes the changed values, one a line.
    pub(crate) fn write_changes(&self, colour: bool, out: &mut dyn Write) -> Result<()> {
        Ok(Page { out, colour, complete: true, shortened: false, names_items: false }
            .changes(self)?)
    }
}

fn exact_line(item: &ItemChange) -> String {
    let name =
        item.name.as_ref().map_or_else(String::new, |name| format!(" of {name} ({})", item.status));
    let header = if item.header_changed { ", and the header" } else { "" };
    match (item.entities, item.triples_added.unwrap_or(0), item.triples_removed.unwrap_or(0)) {
        (Some(counts), ..) => {
            format!(
                "Entities{name}: {} added, {} removed, {} changed{header}",
                counts.added, counts.removed, counts.changed
            )
        }
        (None, added, removed) => format!("Triples{name}: {added} added, {removed} removed"),
    }
}

impl Page<'_> {
    fn style(&self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }

    fn limit(&mut self, length: usize, most: usize) -> usize {
        let shown = if self.complete || length <= most + 1 { length } else { most };
        self.shortened |= shown < length;
        shown
    }

    fn classes(&mut self, changes: &ElementChanges) -> io::Result<()> {
        let marks = [
            ('+', AnsiColor::Green, &changes.added),
            ('-', AnsiColor::Red, &changes.removed),
            ('~', AnsiColor::Yellow, &changes.modified),
        ];
        let mut all: Vec<_> = marks
            .iter()
            .flat_map(|(mark, colour, list)| list.iter().map(|element| (*mark, *colour, element)))
            .collect();
        all.sort_by_key(|(.., element)| &element.class);
        for class in all.chunk_by(|a, b| a.2.class == b.2.class) {
            let bold = self.style(Style::new().bold());
            writeln!(
                self.out,
                "\n{bold}{}{bold:#} ({})",
                printable(&class[0].2.class),
                class.len()
            )?;
            for group in class.chunk_by(|a, b| a.0 == b.0) {
                let (mark, style) = (group[0].0, self.style(group[0].1.on_default()));
                let shown = self.limit(group.len(), ELEMENTS);
                group[..shown]
                    .iter()
                    .try_for_each(|(.., element)| self.element(mark, style, element))?;
                if shown < group.len() {
                    writeln!(
                        self.out,
                        "  {style}{mark}{style:#} … and {} more",
                        group.len() - shown
                    )?;
                }
            }
        }
        Ok(())
    }

    fn element(&mut self, mark: char, style: Style, element: &ElementChange) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        let name = element.name.as_deref().filter(|name| !name.is_empty()).unwrap_or("(unnamed)");
        let id = element.global_id.as_ref().unwrap_or(&element.iri);
        let item = element
            .item
            .as_ref()
            .filter(|_| self.names_items)
            .map_or_else(String::new, |item| format!(" in {item}"));
        writeln!(
            self.out,
            "  {style}{mark} {}{style:#}  {dim}{}{item}{dim:#}",
            printable(name),
            printable(id)
        )?;
        self.changes(element)
    }

    fn changes(&mut self, element: &ElementChange) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        // Each kind gets its share, so that a changed shape does not crowd out a changed property.
        let kinds: Vec<_> = element.changes.chunk_by(|a, b| a.kind == b.kind).collect();
        let mut hidden = element.more_changes;
        for changes in &kinds {
            let shown = self.limit(
                changes.len(),
                if changes[0].kind == ChangeKind::Geometry {
                    4
                } else {
                    (CHANGES / kinds.len()).max(3)
                },
            );
            hidden = hidden.saturating_add(changes.len() - shown);
            changes[..shown].iter().try_for_each(|change| self.change(change))?;
        }
        if hidden > 0 {
            writeln!(self.out, "      {dim}… and {}{dim:#}", count(hidden, "more change"))?;
        }
        Ok(())
    }

    fn change(&mut self, change: &ValueChange) -> io::Result<()> {
        let kind = serde_json::json!(change.kind);
        let start =
            format!("      {:9}  {}:", kind.as_str().unwrap_or_default(), printable(&change.path));
        let (mut old, mut new) = (spell(&change.old, true), spell(&change.new, true));
        if old == new {
            (old, new) = (spell(&change.old, false), spell(&change.new, false));
        }
        let length = |text: &str| text.chars().count();
        let indent = "\n                   ";
        let values = length(&old) + length(&new) + 4;
        let first_gap = if length(&start) + values > WIDTH { indent } else { " " };
        let second_gap = if length(indent) + values > WIDTH { indent } else { " " };
        let (red, green) =
            (self.style(AnsiColor::Red.on_default()), self.style(AnsiColor::Green.on_default()));
        writeln!(self.out, "{start}{first_gap}{red}{old}{red:#}{second_gap}→ {green}{new}{green:#}")
    }
}

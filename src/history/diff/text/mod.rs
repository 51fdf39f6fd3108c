//! A summary as text for a terminal: totals first, then the elements by class.

mod sections;

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

pub(super) use self::sections::class_and_name;
use super::{ItemChange, Summary};
use crate::history::model_diff::{
    ChangeKind, ElementChange, ElementChanges, Rename, ValueChange, format_value,
};
use crate::support::error::Result;
use crate::support::text::{count, printable};

/// How many added, removed or modified elements of one class a brief text lists.
const ELEMENTS_PER_GROUP: usize = 10;
/// How many changes of one element a brief text lists, shared among their kinds.
const CHANGES_PER_ELEMENT: usize = 8;
/// The smallest share of one kind of change.
const LEAST_CHANGES_PER_KIND: usize = 3;
/// The share of geometry, however many other kinds there are.
const GEOMETRY_CHANGES: usize = 4;
/// The width beyond which a change's values go on lines of their own.
const LINE_WIDTH: usize = 100;

impl Summary {
    /// Writes the totals and then the elements. Unless it is `complete`, long lists are cut short.
    pub(crate) fn write_text(
        &self,
        colour: bool,
        complete: bool,
        out: &mut dyn Write,
    ) -> Result<()> {
        let container = self.container.as_ref().filter(|changes| !changes.is_empty());
        if let Some(changes) = container {
            changes.write_totals(out)?;
        } else if self.items.is_empty() {
            return Ok(writeln!(out, "No differences")?);
        }
        if self.items.iter().any(|item| item.entities.is_some()) {
            write_totals("Elements", &self.elements, out)?;
        }
        if !self.definitions.is_empty() {
            write_totals("Definitions", &self.definitions, out)?;
        }
        if self.items.iter().any(|item| item.entities.is_none()) {
            write_totals("Resources", &self.resources, out)?;
        }
        for item in &self.items {
            writeln!(out, "{}", exact_totals(item))?;
        }
        self.write_lists(colour, complete, out)
    }

    /// Writes all that follows the totals.
    pub(super) fn write_lists(
        &self,
        colour: bool,
        complete: bool,
        out: &mut dyn Write,
    ) -> Result<()> {
        let names_items = self.items.len() > 1;
        let has_shortened = match self.container.as_ref().filter(|changes| !changes.is_empty()) {
            Some(changes) => changes.write_lists(colour, complete, out)?,
            None => false,
        };
        let mut printer = Printer { out, colour, complete, has_shortened, names_items };
        printer.write_partitions("Split", "into", &self.splits)?;
        printer.write_partitions("Joined", "from", &self.joins)?;
        printer.write_classes(&self.elements, true)?;
        printer.write_affected(&self.affected)?;
        printer.write_classes(&self.definitions, false)?;
        printer.write_other(&self.other)?;
        printer.write_classes(&self.resources, true)?;
        if printer.has_shortened {
            writeln!(printer.out, "\nLong lists are cut short; --all shows them.")?;
        }
        Ok(())
    }
}

/// Writes all the changed values of one element, one on a line.
pub(crate) fn write_value_changes(
    element: &ElementChange,
    colour: bool,
    out: &mut dyn Write,
) -> Result<()> {
    let mut printer =
        Printer { out, colour, complete: true, has_shortened: false, names_items: false };
    Ok(printer.write_changes(element)?)
}

fn write_totals(title: &str, changes: &ElementChanges, out: &mut dyn Write) -> io::Result<()> {
    let [added, removed, modified] =
        [&changes.added, &changes.removed, &changes.modified].map(Vec::len);
    writeln!(out, "{title}: {added} added, {removed} removed, {modified} modified")
}

/// Returns the line that counts the entities or triples in an item's exact difference.
fn exact_totals(item: &ItemChange) -> String {
    let name = match &item.name {
        Some(name) => format!(" of {} ({})", printable(name), item.status),
        None => String::new(),
    };
    if let Some(counts) = item.entities {
        let header = if item.header_changed { ", and the header" } else { "" };
        format!(
            "Entities{name}: {} added, {} removed, {} changed{header}",
            counts.added, counts.removed, counts.changed
        )
    } else {
        let added = item.triples_added.unwrap_or(0);
        let removed = item.triples_removed.unwrap_or(0);
        format!("Triples{name}: {added} added, {removed} removed")
    }
}

/// An element with the mark and the colour that say what happened to it.
struct MarkedElement<'a> {
    mark: char,
    colour: AnsiColor,
    element: &'a ElementChange,
    /// What tells it from others of its name, if people can look that up.
    id: Option<&'a String>,
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    colour: bool,
    /// Whether long lists are written in full.
    complete: bool,
    /// Whether a list has been cut short so far.
    has_shortened: bool,
    /// Whether each element's line says which item it is in.
    names_items: bool,
}

impl Printer<'_> {
    fn style(&self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }

    /// Returns how many entries of a list to write. A single entry is never left out, since saying
    /// so would take its line.
    fn limit(&mut self, length: usize, most: usize) -> usize {
        let shown = if self.complete || length <= most + 1 { length } else { most };
        self.has_shortened |= shown < length;
        shown
    }

    /// Returns ` in ITEM`, if lines are to say which item they are about.
    fn item_suffix(&self, item: Option<&str>) -> String {
        match item {
            Some(item) if self.names_items => format!(" in {}", printable(item)),
            _ => String::new(),
        }
    }

    /// Writes the elements under a heading for each class. With `with_iris`, one that has no
    /// GlobalId is shown with its IRI.
    fn write_classes(&mut self, changes: &ElementChanges, with_iris: bool) -> io::Result<()> {
        let mut all = Vec::new();
        for (mark, colour, elements) in [
            ('+', AnsiColor::Green, &changes.added),
            ('-', AnsiColor::Red, &changes.removed),
            ('~', AnsiColor::Yellow, &changes.modified),
        ] {
            for element in elements {
                let id = element.global_id.as_ref().or(with_iris.then_some(&element.iri));
                all.push(MarkedElement { mark, colour, element, id });
            }
        }
        all.sort_by_key(|marked| &marked.element.class);
        let bold = self.style(Style::new().bold());
        for of_class in all.chunk_by(|a, b| a.element.class == b.element.class) {
            let class = printable(&of_class[0].element.class);
            writeln!(self.out, "\n{bold}{class}{bold:#} ({})", of_class.len())?;
            for group in of_class.chunk_by(|a, b| a.mark == b.mark) {
                self.write_group(group)?;
            }
        }
        Ok(())
    }

    /// Writes elements that have one class and one mark.
    fn write_group(&mut self, group: &[MarkedElement]) -> io::Result<()> {
        let mark = group[0].mark;
        let style = self.style(group[0].colour.on_default());
        let shown = self.limit(group.len(), ELEMENTS_PER_GROUP);
        for marked in &group[..shown] {
            self.write_element(style, marked)?;
        }
        if shown < group.len() {
            writeln!(self.out, "  {style}{mark}{style:#} … and {} more", group.len() - shown)?;
        }
        Ok(())
    }

    fn write_element(&mut self, style: Style, marked: &MarkedElement) -> io::Result<()> {
        let MarkedElement { mark, element, id, .. } = marked;
        let dim = self.style(Style::new().dimmed());
        let name = element.name.as_deref().filter(|name| !name.is_empty()).unwrap_or("(unnamed)");
        let gap = if id.is_some() { "  " } else { "" };
        let id = printable(id.map_or("", String::as_str));
        let item = self.item_suffix(element.item.as_deref());
        writeln!(
            self.out,
            "  {style}{mark} {}{style:#}{gap}{dim}{id}{item}{dim:#}",
            printable(name)
        )?;
        self.write_changes(element)
    }

    fn write_changes(&mut self, element: &ElementChange) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        // Each kind gets its share, so that a changed shape does not crowd out a changed property.
        let mut changes: Vec<_> = element.changes.iter().filter(|change| !change.renamed).collect();
        changes.extend(element.renames.iter().flat_map(|rename| &rename.changes));
        changes.sort_by_key(|change| change.kind);
        let kinds: Vec<_> = changes.chunk_by(|a, b| a.kind == b.kind).collect();
        let renames = self.limit(element.renames.len(), CHANGES_PER_ELEMENT);
        for rename in &element.renames[..renames] {
            self.write_rename(rename)?;
        }
        let mut hidden = element.more_changes.saturating_add(element.renames.len() - renames);
        for changes in &kinds {
            let share = if changes[0].kind == ChangeKind::Geometry {
                GEOMETRY_CHANGES
            } else {
                (CHANGES_PER_ELEMENT / kinds.len()).max(LEAST_CHANGES_PER_KIND)
            };
            let shown = self.limit(changes.len(), share);
            hidden = hidden.saturating_add(changes.len() - shown);
            for change in &changes[..shown] {
                self.write_change(change)?;
            }
        }
        if hidden > 0 {
            writeln!(self.out, "      {dim}… and {}{dim:#}", count(hidden, "more change"))?;
        }
        Ok(())
    }

    fn write_rename(&mut self, Rename { old, new, .. }: &Rename) -> io::Result<()> {
        let red = self.style(AnsiColor::Red.on_default());
        let green = self.style(AnsiColor::Green.on_default());
        let [old, new] = [old, new].map(|path| printable(path));
        writeln!(self.out, "      renamed    {red}{old}{red:#} → {green}{new}{green:#}")
    }

    /// Writes `kind  path: old → new`, on up to three lines.
    fn write_change(&mut self, change: &ValueChange) -> io::Result<()> {
        let kind = serde_json::json!(change.kind);
        let start =
            format!("      {:9}  {}:", kind.as_str().unwrap_or_default(), printable(&change.path));
        let mut old = format_value(&change.old, true);
        let mut new = format_value(&change.new, true);
        // If the short forms hide the difference, the values are written in full.
        if old == new {
            old = format_value(&change.old, false);
            new = format_value(&change.new, false);
        }
        let length = |text: &str| text.chars().count();
        let indent = "\n                   ";
        let values = length(&old) + length(&new) + 4;
        let first_gap = if length(&start) + values > LINE_WIDTH { indent } else { " " };
        let second_gap = if length(indent) + values > LINE_WIDTH { indent } else { " " };
        let red = self.style(AnsiColor::Red.on_default());
        let green = self.style(AnsiColor::Green.on_default());
        writeln!(self.out, "{start}{first_gap}{red}{old}{red:#}{second_gap}→ {green}{new}{green:#}")
    }
}

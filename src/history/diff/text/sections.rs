//! The parts of a summary's text that are no lists by class: splits and joins, affected elements,
//! and the count of all other entities.

use std::io;

use anstyle::Style;

use super::{ELEMENTS_PER_GROUP, Printer};
use crate::history::model_diff::{ClassChange, DependentElement, ElementChange, Partition};
use crate::support::text::printable;

/// How many causes of one affected element a brief text lists.
const CAUSES_PER_ELEMENT: usize = 3;

/// Returns an element's class and name: `IfcWall 'North'`.
pub fn class_and_name(element: &ElementChange) -> String {
    match element.name.as_deref().filter(|name| !name.is_empty()) {
        Some(name) => format!("{} '{name}'", element.class),
        None => element.class.clone(),
    }
}

impl Printer<'_> {
    /// Writes splits or joins under a heading. `link` leads from a whole to each of its pieces.
    pub(super) fn write_partitions(
        &mut self,
        heading: &str,
        link: &str,
        partitions: &[Partition],
    ) -> io::Result<()> {
        self.write_heading(heading, partitions.len())?;
        self.write_list(partitions, ELEMENTS_PER_GROUP, "  ", |printer, partition| {
            printer.write_mention("  ", &partition.whole)?;
            printer.write_list(&partition.pieces, ELEMENTS_PER_GROUP, "      ", |printer, piece| {
                printer.write_mention(&format!("      {link}  "), piece)
            })
        })
    }

    pub(super) fn write_affected(&mut self, affected: &[DependentElement]) -> io::Result<()> {
        self.write_heading("Affected by a type or an opening", affected.len())?;
        self.write_list(affected, ELEMENTS_PER_GROUP, "  ", |printer, each| {
            printer.write_mention("  ", &each.element)?;
            printer.write_list(&each.causes, CAUSES_PER_ELEMENT, "      ", |printer, cause| {
                printer.write_mention(&format!("      {:9}  ", cause.status), &cause.element)
            })
        })
    }

    /// Writes every class, even in a brief text, since this is the only trace of these changes.
    pub(super) fn write_other(&mut self, other: &[ClassChange]) -> io::Result<()> {
        self.write_heading("Other classes with changes", other.len())?;
        for ClassChange { class, item, entities } in other {
            let counts = [
                (entities.added, "added"),
                (entities.removed, "removed"),
                (entities.changed, "changed"),
            ];
            let counts = counts.iter().filter(|(number, _)| *number > 0);
            let counts: Vec<_> = counts.map(|(number, word)| format!("{number} {word}")).collect();
            let item = self.item_suffix(item.as_deref());
            writeln!(self.out, "  {}{item}: {}", printable(class), counts.join(", "))?;
        }
        Ok(())
    }

    /// Writes a heading with the length of its list, unless that is empty.
    fn write_heading(&mut self, heading: &str, length: usize) -> io::Result<()> {
        let bold = self.style(Style::new().bold());
        if length > 0 {
            writeln!(self.out, "\n{bold}{heading}{bold:#} ({length})")?;
        }
        Ok(())
    }

    /// Writes the entries of a list, of which a brief text has about `most`.
    fn write_list<T>(
        &mut self,
        entries: &[T],
        most: usize,
        indent: &str,
        write: impl Fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        let shown = self.limit(entries.len(), most);
        for entry in &entries[..shown] {
            write(self, entry)?;
        }
        if shown < entries.len() {
            writeln!(self.out, "{indent}… and {} more", entries.len() - shown)?;
        }
        Ok(())
    }

    /// Writes a line with an element's class, name and GlobalId.
    fn write_mention(&mut self, start: &str, element: &ElementChange) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        let id = printable(element.global_id.as_ref().unwrap_or(&element.iri));
        let item = self.item_suffix(element.item.as_deref());
        writeln!(self.out, "{start}{}  {dim}{id}{item}{dim:#}", printable(&class_and_name(element)))
    }
}

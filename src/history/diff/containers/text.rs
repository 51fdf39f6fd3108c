//! The differences of two containers as text for a terminal.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::changes::{ContainerChanges, FileChange, LinkChange, LinkEnd, MetadataChange};
use crate::history::model_diff::ItemStatus;
use crate::support::text::{count, printable};

/// How many entries of one list a brief text has.
const ENTRIES_PER_LIST: usize = 20;

/// An entry of a list: what happened, a line that names the thing, and lines of details.
struct Entry(ItemStatus, String, Vec<String>);

impl ContainerChanges {
    pub(crate) fn write_totals(&self, out: &mut dyn Write) -> io::Result<()> {
        let documents: Vec<_> = self.documents.iter().map(|change| change.status).collect();
        let links: Vec<_> = self.links.iter().map(|change| change.status).collect();
        for (title, statuses) in [("Documents", documents), ("Links", links)] {
            let [added, removed, modified] =
                [ItemStatus::Added, ItemStatus::Removed, ItemStatus::Modified]
                    .map(|wanted| statuses.iter().filter(|status| **status == wanted).count());
            writeln!(out, "{title}: {added} added, {removed} removed, {modified} modified")?;
        }
        Ok(())
    }

    /// Writes each list that is not empty, and returns whether one was cut short.
    pub(crate) fn write_lists(
        &self,
        colour: bool,
        complete: bool,
        out: &mut dyn Write,
    ) -> io::Result<bool> {
        let subjects = self.metadata.chunk_by(|a, b| a.subject == b.subject);
        let lists: [(_, Vec<_>); 4] = [
            ("Documents", self.documents.iter().map(file_entry).collect()),
            ("Links", self.links.iter().map(link_entry).collect()),
            ("Metadata", subjects.map(metadata_entry).collect()),
            ("Other files", self.files.iter().map(file_entry).collect()),
        ];
        let styled = |style: Style| if colour { style } else { Style::new() };
        let bold = styled(Style::new().bold());
        let mut has_shortened = false;
        for (title, entries) in lists.iter().filter(|(_, entries)| !entries.is_empty()) {
            writeln!(out, "\n{bold}{title}{bold:#}")?;
            let shown = if complete { entries.len() } else { entries.len().min(ENTRIES_PER_LIST) };
            for Entry(status, line, details) in &entries[..shown] {
                let (mark, colour) = match status {
                    ItemStatus::Added => ('+', AnsiColor::Green),
                    ItemStatus::Removed => ('-', AnsiColor::Red),
                    ItemStatus::Modified => ('~', AnsiColor::Yellow),
                };
                let style = styled(colour.on_default());
                writeln!(out, "  {style}{mark} {}{style:#}", printable(line))?;
                for detail in details {
                    writeln!(out, "      {}", printable(detail))?;
                }
            }
            if shown < entries.len() {
                has_shortened = true;
                writeln!(out, "  and {} more", entries.len() - shown)?;
            }
        }
        if self.documents.is_empty() && self.links.is_empty() && self.metadata.is_empty() {
            writeln!(
                out,
                "\nDocuments and links are the same, though their IRIs or their spelling may differ."
            )?;
        }
        Ok(has_shortened)
    }
}

fn file_entry(change: &FileChange) -> Entry {
    let mut details = Vec::new();
    if let Some(old_path) = &change.old_path {
        details.push(format!("moved from {old_path}"));
    }
    if change.content_changed {
        let size = |size: Option<u64>| {
            size.map_or("no file".to_owned(), |size| count(size as usize, "byte"))
        };
        details.push(format!(
            "content changed: {} → {}",
            size(change.old_size),
            size(change.new_size)
        ));
    }
    details.extend(change.metadata.iter().map(detail));
    Entry(change.status, change.path.clone(), details)
}

fn link_entry(change: &LinkChange) -> Entry {
    let word = |end: &LinkEnd| match &end.identifier {
        Some(identifier) => format!("{} [{identifier}]", end.document),
        None => end.document.clone(),
    };
    let list =
        |ends: &[LinkEnd], separator| ends.iter().map(word).collect::<Vec<_>>().join(separator);
    let mut parts = Vec::new();
    if !change.from.is_empty() || !change.to.is_empty() {
        parts.push(format!("{} → {}", list(&change.from, ", "), list(&change.to, ", ")));
    }
    if !change.ends.is_empty() {
        parts.push(list(&change.ends, " ↔ "));
    }
    let line = format!("{}: {}", change.types.join(", "), parts.join("; "));
    Entry(change.status, line, change.metadata.iter().map(detail).collect())
}

/// `changes` are about one subject, and there is at least one.
fn metadata_entry(changes: &[MetadataChange]) -> Entry {
    Entry(ItemStatus::Modified, changes[0].subject.clone(), changes.iter().map(detail).collect())
}

fn detail(change: &MetadataChange) -> String {
    let list =
        |values: &[String]| if values.is_empty() { "none".to_owned() } else { values.join(", ") };
    format!("{}: {} → {}", change.property, list(&change.old), list(&change.new))
}

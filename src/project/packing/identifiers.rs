//! Looks up the identifiers of all lists, one document at a time.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Read};

use super::catalog::Catalog;
use super::faults::some_of;
use super::folder::SourceFile;
use super::inventory::Inventory;
use super::link::{End, IdKind};
use super::list_reading::{ListedId, Lists};
use super::parts::{Outcome, STEP_NUMBER, look_up, may_have_parts};
use crate::document::container::vocabulary::{ENCRYPTED_DOCUMENT, LINK_END, term};
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt, printable};
use crate::support::warning::{WarningKind, Warnings};

/// What looking up has shown. Each count is of distinct identifiers.
#[derive(Default)]
pub struct Identifiers {
    pub found: usize,
    pub unchecked: usize,
    /// The received ends that named no element of their model when they came.
    pub unresolved: HashSet<End>,
}

/// Looks up each identifier, and adds those that name nothing to the lists' faults. An end without
/// a field gets the one that fits what it was found to be.
///
/// A received identifier that names nothing in an unchanged document is its sender's fault, and
/// does not keep the container from being handed on.
pub fn check(
    lists: &mut Lists,
    catalog: &Catalog,
    received: &Inventory,
    warnings: &mut Warnings,
) -> Result<Identifiers> {
    let reader = received.link_reader();
    let mut received_ends = HashMap::new();
    for node in received.statements.instances(LINK_END) {
        let is_marked = received.statements.is_true(&node, term!(icdd "unresolved"));
        received_ends.extend(reader.end(&node).map(|end| (end, is_marked)));
    }
    let mut checker = Checker {
        catalog,
        received,
        received_ends,
        result: Identifiers::default(),
        fields: HashMap::new(),
        notes: BTreeMap::new(),
    };
    let ids = std::mem::take(&mut lists.ids);
    let mut by_document = BTreeMap::<_, Vec<_>>::new();
    for id in &ids {
        by_document.entry(&id.end.document).or_default().push(id);
    }
    let mut failures = HashMap::new();
    for (document, ids) in by_document {
        checker.check_document(document, ids, &mut failures)?;
    }
    for id in &ids {
        if let Some(failure) = failures.get(&id.end) {
            lists.faults.add(|| format!("{}: {}{failure}", id.place, mangling(id)));
        }
    }
    for listed in &mut lists.links {
        for end in listed.link.from.iter_mut().chain(&mut listed.link.to) {
            if let Some(field) = checker.fields.get(end) {
                end.field = (*field).to_owned();
            }
        }
        listed.link.normalize();
    }
    for (note, by_document) in checker.notes {
        let total = count(by_document.values().sum(), "identifier");
        let each: Vec<_> = by_document.iter().map(|(name, n)| format!("{n} into {name}")).collect();
        warnings.push(WarningKind::Notice, 0_u32, format!("{total} {note}: {}", some_of(&each)));
    }
    Ok(checker.result)
}

fn mangling(id: &ListedId) -> String {
    let advice = "format the column as text, and type it again";
    id.mangled_into.map_or(String::new(), |what| {
        format!("a spreadsheet seems to have made {what} of the identifier ({advice}); ")
    })
}

struct Checker<'a> {
    catalog: &'a Catalog<'a>,
    received: &'a Inventory,
    /// Each with whether it is marked as unresolved.
    received_ends: HashMap<End, bool>,
    result: Identifiers,
    /// The field for each end that has none.
    fields: HashMap<&'a End, &'static str>,
    /// For each warning, how many identifiers into each document it is about.
    notes: BTreeMap<String, BTreeMap<&'a str, usize>>,
}

impl<'a> Checker<'a> {
    fn check_document(
        &mut self,
        document: &'a str,
        mut ids: Vec<&'a ListedId>,
        failures: &mut HashMap<&'a End, String>,
    ) -> Result<()> {
        ids.sort_by_key(|id| (&id.end, id.mangled_into.is_none()));
        ids.dedup_by_key(|id| &id.end);
        let ends: Vec<_> = ids.iter().map(|id| &id.end).collect();
        let mut unchecked_note = "not looked up".to_owned();
        let outcomes = match self.read(document, &ends)? {
            Some((path, bytes)) => look_up(path, &bytes, &ends).unwrap_or_else(|error| {
                unchecked_note = format!("not looked up ({})", printable(error.message()));
                Vec::new()
            }),
            None => Vec::new(),
        };
        let is_unchanged = ends.iter().any(|end| self.received_ends.contains_key(end))
            && self.is_unchanged(document)?;
        let outcomes = outcomes.into_iter().chain(std::iter::repeat(Outcome::Unchecked));
        for (id, outcome) in ids.into_iter().zip(outcomes) {
            let end = &id.end;
            let is_marked = self.received_ends.get(end).copied();
            let is_received = is_marked.is_some();
            let is_senders_fault = is_marked.is_some_and(|is_marked| is_marked || is_unchanged);
            let text = excerpt(&end.id);
            match outcome {
                Outcome::Found(field) => {
                    self.result.found += 1;
                    if is_received && !is_unchanged && field == STEP_NUMBER {
                        self.note(
                            "kept as STEP numbers, which a changed model may use anew",
                            document,
                        );
                    } else if !is_received && end.field.is_empty() {
                        self.fields.insert(end, field);
                    }
                }
                Outcome::NoElement(_) | Outcome::NoPart(_) if is_senders_fault => {
                    if matches!(outcome, Outcome::NoElement(_)) {
                        self.result.unresolved.insert(end.clone());
                    }
                    self.result.unchecked += 1;
                    self.note("kept as received, although not found", document);
                }
                Outcome::NoElement(advice) => {
                    failures
                        .insert(end, format!("'{text}' names no element of {document}{advice}"));
                }
                Outcome::NoPart(reason) => {
                    failures.insert(end, format!("'{text}' is not found: {document} {reason}"));
                }
                Outcome::Unchecked if id.mangled_into.is_some() && !is_received => {
                    failures.insert(end, format!("'{text}' cannot be looked up in {document}"));
                }
                Outcome::Unchecked => {
                    self.result.unchecked += 1;
                    self.note(&unchecked_note, document);
                }
            }
        }
        Ok(())
    }

    fn note(&mut self, note: &str, document: &'a str) {
        *self.notes.entry(note.to_owned()).or_default().entry(document).or_default() += 1;
    }

    /// Returns a document's path and content, unless nothing could be looked up in it.
    fn read(&self, document: &str, ends: &[&End]) -> Result<Option<(&'a str, Vec<u8>)>> {
        let Some(file) = self.catalog.file(document) else { return Ok(None) };
        let path = self.catalog.documents[document].location();
        let node = self.received.documents.get(document);
        if node.is_some_and(|node| self.received.statements.is_a(node, ENCRYPTED_DOCUMENT))
            || ends.iter().all(|end| matches!(end.id_kind(), IdKind::Query(_)))
            || !may_have_parts(path, &start_of(file)?)
        {
            return Ok(None);
        }
        Ok(Some((path, file.read()?)))
    }

    /// Returns whether a document's file is the one that was received.
    fn is_unchanged(&self, document: &str) -> Result<bool> {
        let node = self.received.documents.get(document);
        let stated =
            node.and_then(|node| self.received.statements.text(node, term!(ct "checksum")));
        let Some((file, stated)) = self.catalog.file(document).zip(stated) else {
            return Ok(false);
        };
        Ok(file.copy_to(&mut io::sink())? == stated)
    }
}

fn start_of(file: &SourceFile) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    let read = std::fs::File::open(&file.path).and_then(|f| f.take(4096).read_to_end(&mut start));
    read.map_err(|error| Error::from(error).in_file(file.path.display()))?;
    Ok(start)
}

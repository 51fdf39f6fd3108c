//! The ends of document links, and what they point to.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;

use serde::Serialize;

use super::listing::Listing;
use super::parts::{FileLookUp, Part, Wanted, in_model};
use crate::document::Format;
use crate::document::container::archive::composed;
use crate::document::container::vocabulary::term;
use crate::history::repo::deliveries::is_import;
use crate::history::repo::{ItemKind, Revision};
use crate::project::plans::{Iris, Register};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::printable;

/// What the target of an end starts with if it is a plan. No item's name has a colon.
pub const PLAN_PREFIX: &str = "plan:";

/// The name of the item with the document links.
pub const LINKS_ITEM: &str = "document-links";
/// The class of the item with the document links, which tells it from other RDF of that name.
pub const LINKS_CLASS: &str = term!(icdd "DocumentLinks");

/// Returns whether an item is exported as part of the index file and the linksets, and so gets no
/// document. That holds for the plan register, both kinds of links, and imported containers.
pub fn is_written_as_links(revision: &Revision, name: &str) -> Result<bool> {
    if revision.kind(name)? != Some(ItemKind::Rdf) {
        return Ok(false);
    }
    let graph = revision.graph(name)?;
    Ok([crate::project::plans::ITEM, crate::project::links::ITEM].contains(&name)
        || is_import(&graph, &revision.iri(name))
        || (name == LINKS_ITEM && graph.instances(LINKS_CLASS).next().is_some()))
}

/// One end of a document link. [`Documents`](super::Documents) has an example.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct DocumentLinkEnd {
    /// The name of a document or of another item, or `plan:NUMBER`.
    pub target: String,
    /// A part of the target, such as the GlobalId of a model's element. `None` means all of it.
    pub identifier: Option<String>,
    /// What the identifier is, such as `GlobalId`, `page`, `row` or the heading of a column.
    pub field: Option<String>,
}

impl DocumentLinkEnd {
    /// An end at the whole of a document, of another item, or of the plan `plan:NUMBER`.
    pub fn new(target: impl Into<String>) -> Self {
        Self { target: target.into(), identifier: None, field: None }
    }

    /// Narrows the end to a part of its target. An empty identifier means all of it.
    #[must_use]
    pub fn with_identifier(mut self, identifier: impl Into<String>) -> Self {
        self.identifier = Some(identifier.into().trim().to_owned()).filter(|text| !text.is_empty());
        self
    }

    /// Says what the identifier is. Without this, the look-up works it out.
    #[must_use]
    pub fn with_field(mut self, field: impl Into<String>) -> Self {
        self.field = Some(field.into().trim().to_owned()).filter(|text| !text.is_empty());
        self
    }

    fn wanted(&self, element: Option<&str>) -> Option<Wanted> {
        let identifier = self.identifier.clone()?;
        Some(Wanted { identifier, field: self.field.clone(), element: element.map(str::to_owned) })
    }
}

impl fmt::Display for DocumentLinkEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.identifier {
            Some(identifier) => write!(f, "{}#{identifier}", self.target),
            None => f.write_str(&self.target),
        }
    }
}

/// An end that has been looked up.
pub struct FoundEnd {
    /// The end with the target's whole name, and for an element with its present GlobalId.
    pub end: DocumentLinkEnd,
    /// The target's IRI in queries.
    pub iri: String,
    /// The name of the element in its model.
    pub element: Option<String>,
    /// Why the identifier could not be looked up, if that is so.
    pub unchecked: Option<String>,
}

/// All that the ends of links can point to in one revision. Each file is read once at most.
pub struct Targets<'a, 'r> {
    revision: &'a Revision<'r>,
    listing: Listing,
    /// The names of the items, by their IRIs.
    items: BTreeMap<String, String>,
    register: Option<Register>,
    look_up: FileLookUp,
    /// The whole name and the IRI for each text that has named a target.
    names: HashMap<String, (String, String)>,
    /// For each target, the identifiers that will be asked for.
    expected: HashMap<String, HashSet<Wanted>>,
    /// For each target, the identifiers that have been looked up.
    parts: HashMap<String, HashMap<Wanted, Part>>,
}

impl<'a, 'r> Targets<'a, 'r> {
    pub fn at(revision: &'a Revision<'r>, look_up: FileLookUp) -> Result<Self> {
        let listing = Listing::at(revision)?;
        Ok(Self {
            revision,
            listing,
            items: revision.names_by_iri(),
            register: None,
            look_up,
            names: HashMap::new(),
            expected: HashMap::new(),
            parts: HashMap::new(),
        })
    }

    /// Returns the whole name of a target, and its IRI.
    pub fn find_target(&mut self, name: &str) -> Result<(String, String)> {
        if let Some(found) = self.names.get(name) {
            return Ok(found.clone());
        }
        let found = self.search_target(name).or_else(|error| {
            // A list that was written for a folder has a model's file name in place of its item's.
            let path = std::path::Path::new(name);
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let is_read = Format::from_path(path).is_some() && !name.contains(['/', '\\', ':']);
            match self.revision.kind(&stem)? {
                Some(ItemKind::Model | ItemKind::Rules | ItemKind::Rdf)
                    if is_read && error.kind() == ErrorKind::NotFound =>
                {
                    self.search_target(&stem)
                }
                _ => Err(error),
            }
        })?;
        self.names.insert(name.to_owned(), found.clone());
        Ok(found)
    }

    fn search_target(&mut self, name: &str) -> Result<(String, String)> {
        if let Some(number) = name.strip_prefix(PLAN_PREFIX) {
            let register = match &mut self.register {
                Some(register) => register,
                empty => empty.insert(Register::at(self.revision)?),
            };
            let number = &register.plan(number)?.number;
            let iri = Iris(self.revision.base()).plan(number).into_string();
            return Ok((format!("{PLAN_PREFIX}{number}"), iri));
        }
        if let Some(item) = self.items.get(&self.revision.iri(&composed(name))) {
            if is_written_as_links(self.revision, item)? {
                return Err(Error::invalid(format!(
                    "the item {item} is not exported as a document"
                )));
            }
            return Ok((item.clone(), self.revision.iri(item)));
        }
        let entry = self.listing.find(name).map_err(|error| {
            if error.kind() != ErrorKind::NotFound {
                return error;
            }
            Error::not_found(format!("there is no document or item named {}", printable(name)))
                .with_hint("`purlin documents list` and `purlin status` show the names. A plan is plan:NUMBER.")
        })?;
        Ok(match &entry.item {
            Some(item) => (item.clone(), self.revision.iri(item)),
            None => (entry.name.clone(), entry.iri.clone()),
        })
    }

    /// Reads `TARGET` or `TARGET#IDENTIFIER`.
    pub fn parse(&mut self, text: &str) -> Result<DocumentLinkEnd> {
        let mut outcome = self.find_target(text).map(|(target, _)| DocumentLinkEnd::new(target));
        for (at, _) in text.rmatch_indices('#') {
            if outcome.is_err() {
                let with_rest =
                    |(target, _)| DocumentLinkEnd::new(target).with_identifier(&text[at + 1..]);
                outcome = self.find_target(&text[..at]).map(with_rest);
            }
        }
        outcome
    }

    /// Notes that an end will be looked up, so that its target is read once for all such ends.
    pub fn expect(&mut self, end: &DocumentLinkEnd, element: Option<&str>) {
        if let Some(wanted) = end.wanted(element)
            && let Ok((target, _)) = self.find_target(&end.target)
        {
            self.expected.entry(target).or_default().insert(wanted);
        }
    }

    /// Looks up an end. `element` is the name that its element had when it was linked. It is an
    /// error if the target or the part does not exist.
    pub fn find(&mut self, end: &DocumentLinkEnd, element: Option<&str>) -> Result<FoundEnd> {
        let (target, iri) = self.find_target(&end.target)?;
        let mut found =
            FoundEnd { end: DocumentLinkEnd::new(&target), iri, element: None, unchecked: None };
        let Some(wanted) = end.wanted(element) else { return Ok(found) };
        if !self.parts.get(&target).is_some_and(|parts| parts.contains_key(&wanted)) {
            let mut all = self.expected.remove(&target).unwrap_or_default();
            all.insert(wanted.clone());
            let parts = self.look_up_in(&target, Vec::from_iter(all))?;
            self.parts.entry(target.clone()).or_default().extend(parts);
        }
        let part = match self.parts[&target][&wanted].clone() {
            Part::Found(part) => part,
            Part::Missing(reason) => return Err(Error::not_found(reason)),
            Part::Unchecked(reason) => {
                found.unchecked = Some(reason);
                wanted
            }
        };
        found.end.identifier = Some(part.identifier);
        found.end.field = part.field;
        found.element = part.element;
        Ok(found)
    }

    fn look_up_in(&self, target: &str, wanted: Vec<Wanted>) -> Result<HashMap<Wanted, Part>> {
        if self.revision.kind(target)? == Some(ItemKind::Model) {
            return Ok(in_model(target, &self.revision.model(target)?, wanted));
        }
        let parts = match self.file_of(target)? {
            Some((name, checksum)) => {
                (self.look_up)(&name, &self.revision.repo.file(&checksum)?, &wanted)
            }
            None => Err(Error::invalid("the target does not have one stored file")),
        };
        let parts = parts.unwrap_or_else(|error| {
            vec![Part::Unchecked(error.message().to_owned()); wanted.len()]
        });
        Ok(wanted.into_iter().zip(parts).collect())
    }

    /// Returns the name and the checksum of the file of a document, or of a plan's only file.
    fn file_of(&self, target: &str) -> Result<Option<(String, String)>> {
        if let Some((number, register)) =
            target.strip_prefix(PLAN_PREFIX).zip(self.register.as_ref())
        {
            let [only] = &register.plan(number)?.current().files[..] else { return Ok(None) };
            return Ok(only.checksum.clone().map(|checksum| (only.name().to_owned(), checksum)));
        }
        let Some(entry) = self.listing.documents.get(target) else { return Ok(None) };
        let name = entry.file_name.as_ref().unwrap_or(&entry.name);
        Ok(entry.checksum.clone().map(|checksum| (name.clone(), checksum)))
    }
}

//! The ends of document links, and what they point to.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use serde::Serialize;

use super::listing::Listing;
use super::parts::Parts;
use crate::document::container::archive::composed;
use crate::document::container::vocabulary::term;
use crate::history::repo::deliveries::is_import;
use crate::history::repo::{ItemKind, Revision};
use crate::project::plans::{Iris, Register};
use crate::support::error::{Error, Result};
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
}

impl DocumentLinkEnd {
    /// An end at the whole of a document, of another item, or of the plan `plan:NUMBER`.
    pub fn new(target: impl Into<String>) -> Self {
        Self { target: target.into(), identifier: None }
    }

    /// Narrows the end to a part of its target. An empty identifier means all of it.
    #[must_use]
    pub fn with_identifier(mut self, identifier: impl Into<String>) -> Self {
        self.identifier = Some(identifier.into().trim().to_owned()).filter(|text| !text.is_empty());
        self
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
    /// The `ls:identifierField`, such as `GlobalId` or the heading of a column.
    pub field: Option<String>,
    /// Whether there is an identifier that cannot be looked up in this kind of file.
    pub is_unchecked: bool,
}

/// All that the ends of links can point to in one revision. Each file is read once at most.
pub struct Targets<'a, 'r> {
    revision: &'a Revision<'r>,
    listing: Listing,
    /// The names of the items, by their IRIs.
    items: BTreeMap<String, String>,
    register: Option<Register>,
    parts: HashMap<String, Parts>,
}

impl<'a, 'r> Targets<'a, 'r> {
    pub fn at(revision: &'a Revision<'r>) -> Result<Self> {
        let listing = Listing::at(revision)?;
        Ok(Self {
            revision,
            listing,
            items: revision.names_by_iri(),
            register: None,
            parts: HashMap::new(),
        })
    }

    /// Returns the whole name of a target, and its IRI.
    fn find_target(&mut self, name: &str) -> Result<(String, String)> {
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
            if error.kind() != crate::support::error::ErrorKind::NotFound {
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

    /// Looks up an end. `element` is the name that its element had, which outlasts a new GlobalId.
    /// It is an error if the target or the part does not exist.
    pub fn find(&mut self, end: &DocumentLinkEnd, element: Option<&str>) -> Result<FoundEnd> {
        let (target, iri) = self.find_target(&end.target)?;
        let mut found = FoundEnd {
            end: DocumentLinkEnd { target: target.clone(), identifier: end.identifier.clone() },
            iri,
            element: None,
            field: None,
            is_unchecked: false,
        };
        let Some(identifier) = &end.identifier else { return Ok(found) };
        if !self.parts.contains_key(&target) {
            let parts = self.read_parts(&target)?;
            self.parts.insert(target.clone(), parts);
        }
        let part = self.parts[&target].find(&target, identifier, element)?;
        found.is_unchecked = part.is_none();
        if let Some(part) = part {
            found.end.identifier = Some(part.identifier);
            found.element = part.element;
            found.field = part.field;
        }
        Ok(found)
    }

    fn read_parts(&self, target: &str) -> Result<Parts> {
        if self.revision.kind(target)? == Some(ItemKind::Model) {
            return Ok(Parts::of_model(self.revision.model(target)?));
        }
        let plan = target.strip_prefix(PLAN_PREFIX).zip(self.register.as_ref());
        let file = match (plan, self.listing.documents.get(target)) {
            (Some((number, register)), _) => match &register.plan(number)?.current().files[..] {
                [only] => only.checksum.clone().map(|checksum| (only.name().to_owned(), checksum)),
                _ => None,
            },
            (None, Some(entry)) => entry
                .checksum
                .clone()
                .map(|sum| (entry.file_name.clone().unwrap_or(entry.name.clone()), sum)),
            (None, None) => None,
        };
        match file {
            Some((name, checksum)) => {
                Ok(Parts::of_file(&name, self.revision.repo.file(&checksum)?))
            }
            None => Ok(Parts::Unknown),
        }
    }
}

//! States what the manifest and the folder say of the container, its parties, documents and linksets.
//!
//! The statements start as the received ones, if there are any. A property that the manifest has a
//! key for is set or removed, and all others stay.

use std::collections::BTreeSet;

use super::catalog::Catalog;
use super::faults::{Faults, some_of, suggestion};
use super::inventory::{Inventory, Labelled};
use super::manifest::{Entry, Kind, MANIFEST_FILE, Manifest, PROPERTY_KEYS};
use super::naming::new_subject;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::project::icdd::export::file_types::{extension, media_type};
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt};
use crate::support::warning::{WarningKind, Warnings};

pub const ORGANISATION: &str = term!(ct "Organisation");
pub const PERSON: &str = term!(ct "Person");

/// Returns the statements of the new index file, so far without checksums and prior versions.
pub fn describe(
    manifest: &Manifest,
    catalog: &Catalog,
    received: &Inventory,
    warnings: &mut Warnings,
) -> Result<Inventory> {
    let draft = Inventory {
        parties: Labelled::new(),
        documents: Labelled::new(),
        linksets: Labelled::new(),
        ..received.clone()
    };
    let mut describer = Describer { draft, received, faults: Faults::default() };
    describer.add_parties(manifest)?;
    describer.add_container(&manifest.container);
    for (label, entry) in &catalog.documents {
        describer.add_document(label, entry);
    }
    for (name, entry) in &catalog.linksets {
        describer.add_linkset(name, entry);
    }
    describer.remove_what_is_gone(warnings);
    describer.faults.into_result()?;
    Ok(describer.draft)
}

struct Describer<'a> {
    draft: Inventory,
    received: &'a Inventory,
    faults: Faults,
}

/// Returns the received subject with a label, or else a new one.
fn subject(received: &Labelled, kind: &str, label: &str) -> Node {
    received.get(label).cloned().unwrap_or_else(|| new_subject(kind, label))
}

impl Describer<'_> {
    /// Adds the declared parties. A publisher that is not declared is an organisation.
    fn add_parties(&mut self, manifest: &Manifest) -> Result<()> {
        let Some(publisher) = manifest.container.get("publisher").filter(|n| !n.trim().is_empty())
        else {
            return Err(Error::invalid(
                "the container has no publisher, which the standard demands",
            )
            .with_hint(format!("Name one with --publisher, or in {MANIFEST_FILE}.")));
        };
        for (kind, class) in [(Kind::Organisation, ORGANISATION), (Kind::Person, PERSON)] {
            for entry in manifest.of_kind(kind) {
                self.add_party(entry, class);
            }
        }
        if !self.draft.parties.contains_key(publisher) {
            self.add_party(&Entry::new(Kind::Organisation).with("name", publisher), ORGANISATION);
        }
        Ok(())
    }

    fn add_party(&mut self, entry: &Entry, class: &str) {
        let name = entry.get("name").unwrap_or_default();
        let node = subject(&self.received.parties, "party", name);
        if self.draft.parties.insert(name.to_owned(), node.clone()).is_some() {
            self.faults.add(|| entry.fault(format!("two parties are called '{}'", excerpt(name))));
        }
        self.set_class(&node, class, &[ORGANISATION, PERSON]);
        self.apply(&node, entry);
    }

    fn add_container(&mut self, entry: &Entry) {
        let node = self.draft.container.clone();
        let statements = &mut self.draft.statements;
        statements.add_class(&node, CONTAINER);
        statements.add_class(&node, term!(owl "Ontology"));
        statements.add(&node, term!(owl "imports"), Node::iri(term!(ct "").trim_end_matches('#')));
        statements.set(&node, term!(ct "conformanceIndicator"), Node::text(INDICATOR));
        self.apply(&node, entry);
    }

    fn add_document(&mut self, label: &str, entry: &Entry) {
        let node = subject(&self.received.documents, "document", label);
        self.draft.documents.insert(label.to_owned(), node.clone());
        self.apply(&node, entry);
        let location = entry.location();
        let (class, property, value) = if entry.get("file").is_some() {
            (INTERNAL_DOCUMENT, term!(ct "filename"), Node::text(location))
        } else if entry.get("folder").is_some() {
            (FOLDER_DOCUMENT, term!(ct "foldername"), Node::text(location))
        } else {
            (EXTERNAL_DOCUMENT, term!(ct "url"), Node::typed(location, term!(xsd "anyURI")))
        };
        // A received document may be of two kinds, such as a folder with a URL. That stays so.
        if !self.draft.statements.is_a(&node, class) {
            self.set_class(&node, class, &[INTERNAL_DOCUMENT, FOLDER_DOCUMENT, EXTERNAL_DOCUMENT]);
            for other in [term!(ct "filename"), term!(ct "foldername"), term!(ct "url")] {
                self.draft.statements.take(&node, other);
            }
        }
        let is_new_location = self.draft.statements.value(&node, property) != Some(&value);
        if class == EXTERNAL_DOCUMENT && is_new_location && url::Url::parse(location).is_err() {
            let url = excerpt(location);
            self.faults
                .add(|| entry.fault(format!("'{url}' is no URL such as https://example.org/a")));
        }
        let statements = &mut self.draft.statements;
        statements.set(&node, property, value);
        statements.add(&self.draft.container, term!(ct "containsDocument"), node.clone());
        let last_part = location.rsplit('/').next().filter(|_| class != EXTERNAL_DOCUMENT);
        statements.set_if_absent(
            &node,
            term!(ct "name"),
            Node::text(last_part.unwrap_or(location)),
        );
        if class == INTERNAL_DOCUMENT {
            let extension = extension(location);
            let filetype = if extension.is_empty() { "unknown" } else { &extension };
            statements.set_if_absent(&node, term!(ct "filetype"), Node::text(filetype));
            if let Some(format) = media_type(&extension).filter(|_| is_new_location) {
                statements.set_if_absent(&node, term!(ct "format"), Node::text(format));
            }
        }
    }

    fn add_linkset(&mut self, name: &str, entry: &Entry) {
        let node = subject(&self.received.linksets, "linkset", name);
        self.draft.linksets.insert(name.to_owned(), node.clone());
        let statements = &mut self.draft.statements;
        statements.add_class(&node, LINKSET);
        statements.set(&node, term!(ct "filename"), Node::text(name));
        statements.add(&self.draft.container, term!(ct "containsLinkset"), node.clone());
        self.apply(&node, entry);
    }

    /// Gives a subject a class, and takes it out of the others among `alternatives`.
    fn set_class(&mut self, node: &Node, class: &str, alternatives: &[&str]) {
        for other in alternatives {
            self.draft.statements.remove(node, TYPE, &Node::iri(other));
        }
        self.draft.statements.add_class(node, class);
    }

    /// Sets or removes each property for which the entry's kind has a key.
    fn apply(&mut self, node: &Node, entry: &Entry) {
        let keys = entry.kind.keys();
        for (key, property) in PROPERTY_KEYS.iter().filter(|(key, _)| keys.contains(key)) {
            let Some(text) = entry.get(key) else {
                self.draft.statements.take(node, property);
                continue;
            };
            // This keeps the received party among two of one name, and a boolean such as `1`.
            if value_of(&self.draft, node, property).as_deref() == Some(text) {
                continue;
            }
            let value = match find_property(property).map(|property| property.range) {
                Some(Range::Literal(datatype)) => Some(Node::typed(text, datatype)),
                _ => self.party(text, entry),
            };
            if let Some(value) = value {
                self.draft.statements.set(node, property, value);
            }
        }
    }

    fn party(&mut self, name: &str, entry: &Entry) -> Option<Node> {
        let parties = &self.draft.parties;
        if !parties.contains_key(name) {
            self.faults.add(|| {
                let advice = suggestion(name, parties.keys().map(String::as_str));
                let name = excerpt(name);
                entry.fault(format!("no [[person]] or [[organisation]] is called '{name}'{advice}"))
            });
        }
        parties.get(name).cloned()
    }

    /// Removes the received documents and linksets that the folder no longer has, and the parties
    /// that neither the manifest nor any statement names.
    fn remove_what_is_gone(&mut self, warnings: &mut Warnings) {
        let Inventory { statements, container, parties, documents, linksets, .. } = &mut self.draft;
        for (noun, property, before, now) in [
            ("document", term!(ct "containsDocument"), &self.received.documents, &*documents),
            ("linkset", term!(ct "containsLinkset"), &self.received.linksets, &*linksets),
        ] {
            let gone: Vec<_> = before.keys().filter(|label| !now.contains_key(*label)).collect();
            for label in &gone {
                statements.remove_subject(&before[*label]);
                statements.remove(container, property, &before[*label]);
            }
            if !gone.is_empty() {
                let number = count(gone.len(), &format!("received {noun}"));
                let message = format!("{number} no longer in the container: {}", some_of(gone));
                warnings.push(WarningKind::Notice, 0_u32, message);
            }
        }
        let named: BTreeSet<_> = statements
            .triples()
            .filter(|(subject, _, value)| value.is_resource() && subject != value)
            .map(|(.., value)| value.clone())
            .collect();
        for (name, node) in &self.received.parties {
            if !parties.contains_key(name) && !named.contains(node) {
                statements.remove_subject(node);
            }
        }
    }
}

/// Returns the value of one of [`PROPERTY_KEYS`] as the manifest writes it. That of a party is its name.
pub fn value_of(inventory: &Inventory, node: &Node, property: &str) -> Option<String> {
    let statements = &inventory.statements;
    let value = statements.value(node, property)?;
    if property == term!(ct "requested") {
        return Some(statements.is_true(node, property).to_string());
    }
    let text = if value.is_resource() {
        statements.text(value, term!(ct "name"))?
    } else {
        value.as_str()
    };
    Some(text.to_owned())
}

//! Brings the statements of all imported containers together under one description.

use std::collections::{BTreeMap, BTreeSet};

use super::Export;
use crate::history::diff::Item;
use crate::history::repo::ItemKind;
use crate::project::icdd::container::{documents, encoded};
use crate::project::icdd::import::is_import;
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::support::error::Result;

impl Export<'_> {
    pub(super) fn gather_imports(&mut self) -> Result<()> {
        let mut imports = Vec::new();
        for name in self.revision.names(ItemKind::Rdf)? {
            let iri = self.revision.iri(&name);
            let Some(Item::Graph(graph)) = self.revision.item(&name)? else { continue };
            if is_import(&graph, &iri) {
                let mut statements = Statements::of(&graph);
                statements.remove(&Node::iri(iri), TYPE, &Node::iri(term!(icdd "Import")));
                imports.push((self.revision.digest(&name)?.unwrap_or_default(), name, statements));
            }
        }
        // A container that was exported with an import in it has taken that import's place.
        let included = imports.iter().flat_map(|import| import.2.pairs(term!(icdd "includes")));
        let included: BTreeSet<_> = included.map(|(_, digest)| digest).collect();
        let mut digests = Vec::new();
        for (digest, name, statements) in imports {
            let digest = Node::text(digest);
            if !included.contains(&digest) {
                let apart = kept_apart(&self.statements, statements, &name);
                self.statements.extend(apart);
            }
            digests.push(digest);
        }
        self.take_bookkeeping();
        self.repair().mend();
        self.retire_descriptions();
        for digest in digests {
            self.statements.add(&self.description, term!(icdd "includes"), digest);
        }
        for (node, _) in self.statements.pairs(term!(icdd "derived")) {
            self.earlier.describe(&node, self.statements.forget(&node));
        }
        Ok(())
    }

    fn take_bookkeeping(&mut self) {
        for property in BOOKKEEPING {
            for (subject, value) in self.statements.pairs(property) {
                self.statements.remove(&subject, property, &value);
                self.bookkeeping.add(&subject, property, value);
            }
        }
        for (subject, linkset) in self.bookkeeping.pairs(term!(icdd "statedIn")) {
            self.stated_in.entry(subject).or_default().insert(linkset);
        }
    }

    /// A container has one description. The imported ones stay as its sources.
    fn retire_descriptions(&mut self) {
        let statements = &mut self.statements;
        for document in documents(statements) {
            if !statements.is_a(&document, DOCUMENT) {
                statements.add_class(&document, DOCUMENT);
            }
        }
        for node in statements.instances(CONTAINER) {
            // What one of our own exports contained is mostly derived, and must be free to go.
            let is_foreign = statements.value(&node, term!(icdd "commit")).is_none();
            for (property, kept) in [
                (term!(ct "containsDocument"), term!(kept "containsDocument")),
                (term!(ct "containsLinkset"), term!(kept "containsLinkset")),
            ] {
                for member in statements.take(&node, property) {
                    if is_foreign || statements.about(&member).is_none() {
                        statements.add(&node, kept, member);
                    }
                }
            }
            if node != self.description {
                statements.remove(&node, TYPE, &Node::iri(CONTAINER));
                statements.remove(&node, TYPE, &Node::iri(term!(owl "Ontology")));
                statements.add(&node, term!(kept "type"), Node::iri(CONTAINER));
                statements.add(&self.description, term!(prov "wasDerivedFrom"), node);
            }
        }
        statements.remove(&self.description, term!(kept "type"), &Node::iri(CONTAINER));
    }

    /// Of what an earlier export derived, brings back what others have added to it, and whatever
    /// is no longer derived but still referred to, such as an old report that a link points to.
    pub(super) fn restore_derived(&mut self) -> Result<()> {
        for node in self.earlier.subjects().cloned().collect::<Vec<_>>() {
            let Some(fresh) = self.statements.about(&node) else { continue };
            let mut added = self.earlier.forget(&node);
            // A link that has since been rejected keeps its IRI, but is no ICDD link any more.
            if !fresh.contains_key(term!(icdd "derived")) {
                continue;
            }
            added.retain(|iri, _| {
                let is_structure = find_property(iri).is_some_and(|property| {
                    !property.domain.is_empty() || matches!(property.range, Range::Version)
                });
                !is_structure && !fresh.contains_key(iri)
            });
            self.statements.describe(&node, added);
        }
        let places = self.statements.subjects().filter_map(|node| self.stated_in.get(node));
        let wanted = self.statements.triples().map(|(.., value)| value).chain(places.flatten());
        let mut open: Vec<_> =
            wanted.filter(|n| self.earlier.about(n).is_some()).cloned().collect();
        while let Some(node) = open.pop() {
            let description = self.earlier.forget(&node);
            if !description.is_empty() {
                open.extend(description.values().flatten().cloned());
                open.extend(self.stated_in.get(&node).into_iter().flatten().cloned());
                self.statements.describe(&node, description);
                self.add_imported_file(&node)?;
            }
        }
        Ok(())
    }
}

/// Two deliveries often use the same IRIs. Where they say different things about an individual,
/// those of the item `name` get an IRI of their own, and so does whatever refers to them.
fn kept_apart(known: &Statements, mut new: Statements, name: &str) -> Statements {
    for (node, _) in new.pairs(term!(icdd "derived")) {
        if known.holds(&node, term!(icdd "derived")) {
            new.forget(&node);
        }
    }
    loop {
        let is_individual = |node: &Node| {
            new.about(node)
                .into_iter()
                .flatten()
                .any(|(iri, _)| is_standard(iri) || iri == term!(icdd "file"))
        };
        let differs =
            |node: &Node| known.about(node).is_some_and(|own| Some(own) != new.about(node));
        let clashes = new.subjects().filter(|node| differs(node) && is_individual(node));
        let names: BTreeMap<_, _> =
            clashes.map(|node| (node.clone(), Node::iri(renamed(node, name)))).collect();
        if names.is_empty() {
            return new;
        }
        new = new.renamed(|node| names.get(node).cloned());
    }
}

fn renamed(node: &Node, item: &str) -> String {
    format!("{}import/{}/{}", super::DERIVED, encoded(item), encoded(node.as_str()))
}

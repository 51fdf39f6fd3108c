//! Brings the statements of all imported containers together under one description.

use std::collections::BTreeSet;

use super::Export;
use crate::document::container::reading::documents;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::deliveries::kept_apart;
use crate::project::documents::imported::{containers, documents_by_name, remove_documents};
use crate::support::error::Result;
use crate::support::text::count;

/// The item that holds the statements of one imported container.
struct ImportItem {
    name: String,
    /// The item's digest as a literal, which is how `icdd:includes` refers to an import.
    digest: Node,
    statements: Statements,
}

impl Export<'_> {
    /// Starts the export with the statements of all imported containers, with their slips mended.
    /// Their bookkeeping and their derived subjects are set apart.
    pub(super) fn gather_imports(&mut self) -> Result<()> {
        let mut imports = Vec::new();
        for (name, mut statements) in containers(&self.revision)? {
            let iri = Node::iri(self.revision.iri(&name));
            statements.remove(&iri, TYPE, &Node::iri(term!(icdd "Import")));
            let digest = Node::text(self.revision.digest(&name)?.unwrap_or_default());
            imports.push(ImportItem { name, digest, statements });
        }
        // An export lists the imports that it includes. If that export was imported in turn, it
        // replaces them, so that nothing is repeated after a round trip.
        let included =
            imports.iter().flat_map(|import| import.statements.pairs(term!(icdd "includes")));
        let included: BTreeSet<_> = included.map(|(_, digest)| digest).collect();
        let mut digests = Vec::new();
        for ImportItem { name, digest, mut statements } in imports {
            let is_replaced = included.contains(&digest);
            if !is_replaced {
                statements = without_clashes(&self.statements, statements, &name);
            }
            self.imported_documents.extend(documents_by_name(&name, &statements));
            if !is_replaced {
                self.statements.extend(statements);
            }
            digests.push(digest);
        }
        self.leave_out_removed_items();
        self.separate_bookkeeping();
        self.repair().mend();
        self.demote_descriptions();
        for digest in digests {
            self.statements.add(&self.description, term!(icdd "includes"), digest);
        }
        for (node, _) in self.statements.pairs(term!(icdd "derived")) {
            self.previously_derived.add_description(&node, self.statements.remove_subject(&node));
        }
        Ok(())
    }

    /// Leaves out the imported documents whose items have been removed, and the links to them.
    fn leave_out_removed_items(&mut self) {
        let items = self.revision.names_by_iri();
        let mut pairs = self.statements.pairs(term!(icdd "item"));
        pairs.retain(|(_, item)| !items.contains_key(item.as_str()));
        if pairs.is_empty() {
            return;
        }
        let links = remove_documents(
            &mut self.statements,
            pairs.into_iter().map(|(node, _)| node).collect(),
        );
        if links > 0 {
            self.warn(format!(
                "the ends of {} at removed items are left out",
                count(links, "imported link")
            ));
        }
    }

    /// Moves the bookkeeping out of the statements that will be written.
    fn separate_bookkeeping(&mut self) {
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

    /// Turns the imported containers' descriptions into sources (`prov:wasDerivedFrom`) of the new
    /// one, since a container may have only one description.
    fn demote_descriptions(&mut self) {
        let statements = &mut self.statements;
        for document in documents(statements) {
            if !statements.is_a(&document, DOCUMENT) {
                statements.add_class(&document, DOCUMENT);
            }
        }
        for node in statements.instances(CONTAINER) {
            // A foreign container's list of members is kept. The members of one of our own exports
            // are mostly derived, and a reference from here would make `restore_derived` keep them.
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

    /// Brings back what must survive of the subjects that an earlier export derived.
    pub(super) fn restore_derived(&mut self) -> Result<()> {
        self.restore_annotations();
        self.restore_referenced()
    }

    /// For each subject that this export has derived again, restores the properties that others
    /// have added to it. Properties that give a container its structure are not restored.
    fn restore_annotations(&mut self) {
        for node in self.previously_derived.subjects().cloned().collect::<Vec<_>>() {
            let Some(fresh) = self.statements.about(&node) else { continue };
            let mut added = self.previously_derived.remove_subject(&node);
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
            self.statements.add_description(&node, added);
        }
    }

    /// Restores the subjects that are no longer derived but still referred to, such as an old
    /// report that a link points to, and whatever they refer to in turn.
    fn restore_referenced(&mut self) -> Result<()> {
        let linksets = self.statements.subjects().filter_map(|node| self.stated_in.get(node));
        let referenced =
            self.statements.triples().map(|(.., value)| value).chain(linksets.flatten());
        let mut pending: Vec<_> = referenced
            .filter(|node| self.previously_derived.about(node).is_some())
            .cloned()
            .collect();
        while let Some(node) = pending.pop() {
            let description = self.previously_derived.remove_subject(&node);
            if !description.is_empty() {
                pending.extend(description.iter().flat_map(|(_, values)| values).cloned());
                pending.extend(self.stated_in.get(&node).into_iter().flatten().cloned());
                self.statements.add_description(&node, description);
                self.add_imported_file(&node)?;
            }
        }
        Ok(())
    }
}

/// Returns the statements `new` of the import `name`, made safe to add to `known`. A subject that is
/// derived in both is dropped from `new`, since the export makes it anew.
fn without_clashes(known: &Statements, mut new: Statements, name: &str) -> Statements {
    let is_derived = |node: &Node| known.is_true(node, term!(icdd "derived"));
    let mut dropped = BTreeSet::new();
    for (node, _) in new.pairs(term!(icdd "derived")) {
        if is_derived(&node) {
            new.remove_subject(&node);
            dropped.insert(node);
        }
    }
    kept_apart(known, new, name, &|node| dropped.contains(node))
}

//! Exports the document links as the linkset `document-links.rdf`.

use super::Export;
use super::linkset::LinkTarget;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::project::documents::ends::{FoundEnd, LINKS_ITEM, PLAN_PREFIX};
use crate::project::documents::links;
use crate::project::documents::parts::FileLookUp;
use crate::support::error::Result;

impl Export<'_> {
    /// Adds an ICDD link for each document link, with those of its ends that still hold.
    pub(super) fn add_document_links(&mut self, look_up: FileLookUp) -> Result<()> {
        let stored = links::stored(&self.revision)?;
        if stored.is_empty() {
            return Ok(());
        }
        let linkset = self.add_linkset(LINKS_ITEM, "Links between documents, elements and plans");
        for link in links::resolve(&self.revision, stored, look_up)? {
            let mut fault = link.fault().cloned();
            let mut sides = Vec::new();
            for end in &link.ends {
                let documents = end.as_ref().map(|end| self.documents_of(end)).unwrap_or_default();
                if let (Ok(found), []) = (end, &documents[..]) {
                    fault.get_or_insert(format!("{} is not exported", found.end.target));
                }
                sides.push(documents);
            }
            let is_binary = is_subclass(&link.stored.class, BINARY_LINK);
            let mut ends = Vec::new();
            for (number, (end, documents)) in link.ends.iter().zip(&sides).enumerate() {
                let Ok(found) = end else { continue };
                // Where only one end is allowed, the first file of a plan stands for the plan.
                let most = if number == 0 || is_binary { 1 } else { documents.len() };
                for document in documents.iter().take(most) {
                    let identifier = found.end.identifier.as_deref();
                    ends.push(LinkTarget {
                        document,
                        identifier,
                        field: found.end.field.as_deref(),
                    });
                }
            }
            let is_exported = !sides[0].is_empty() && ends.len() >= 2;
            if let Some(fault) = fault {
                let what = if is_exported { "an end of the link" } else { "the link" };
                self.warn(format!("{what} {} is left out: {fault}", link.stored.id));
            }
            if is_exported {
                let node =
                    Node::iri(format!("{}/link/{}", self.description.as_str(), link.stored.id));
                let from = ends.remove(0);
                self.add_lasting_link(&linkset, &node, &link.stored.class, from, &ends);
                for (property, text) in [
                    (term!(ct "name"), &link.stored.name),
                    (term!(ct "description"), &link.stored.description),
                ] {
                    if let Some(text) = text {
                        self.statements.set(&node, property, Node::text(text));
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the documents that stand for the target of an end.
    fn documents_of(&self, found: &FoundEnd) -> Vec<Node> {
        let target = &found.end.target;
        if let Some(number) = target.strip_prefix(PLAN_PREFIX) {
            return self.plan_documents.get(number).cloned().unwrap_or_default();
        }
        let node = self.items.get(target).or(self.imported_documents.get(target));
        node.filter(|node| self.statements.is_a(node, DOCUMENT)).cloned().into_iter().collect()
    }

    /// Adds a link that is not derived, since a receiver has nothing to derive it from. It takes the
    /// place of a copy that has come back in an imported container.
    fn add_lasting_link(
        &mut self,
        linkset: &Node,
        link: &Node,
        class: &str,
        from: LinkTarget,
        to: &[LinkTarget],
    ) {
        for part in self.parts_of(link) {
            let mut description = self.statements.remove_subject(&part);
            description
                .retain(|property, _| part == *link && !is_standard(property) && property != TYPE);
            self.statements.add_description(&part, description);
        }
        self.add_link(linkset, link, class, from, to);
        for part in self.parts_of(link) {
            self.statements.take(&part, term!(icdd "derived"));
        }
    }

    /// Returns a link with its ends and their identifiers.
    fn parts_of(&self, link: &Node) -> Vec<Node> {
        let mut parts = vec![link.clone()];
        for property in [HAS_END, HAS_FROM_END, HAS_TO_END] {
            for end in self.statements.values(link, property) {
                parts.push(end.clone());
                parts.extend(self.statements.values(end, term!(ls "hasIdentifier")).cloned());
            }
        }
        parts
    }
}

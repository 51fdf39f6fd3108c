//! Merges the element links that Purlin exported in a container into the repository's.

use std::collections::{BTreeMap, HashMap};

use super::Import;
use super::items::{FileItem, Origin};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::{ElementResolver, ItemKind};
use crate::project::icdd::relations::RELATIONS;
use crate::project::links::{
    ElementLinkMethod, ElementLinkStatus, ITEM, LinkNetwork, LinkRelation, StoredLink,
};
use crate::support::error::Result;
use crate::support::text::count;

impl Import<'_, '_> {
    /// Merges the container's element links into the item `links`, with the edits that other tools
    /// have made to the ICDD links. Does nothing if Purlin exported none in this container.
    pub(super) fn import_element_links(
        &mut self,
        origin: &Origin,
        file_items: &BTreeMap<Node, FileItem>,
    ) -> Result<()> {
        let statements = &mut self.statements;
        if statements.pairs(term!(link "onDelete")).is_empty() {
            return Ok(());
        }
        apply_foreign_edits(statements);
        // An exported model may have become an item of another name here.
        let mut renamed = HashMap::new();
        for (node, item) in file_items {
            if let Some(exported_name) = statements.text(node, term!(icdd "itemName")) {
                renamed.insert(exported_name.to_owned(), &item.name);
            }
        }
        // Links that were exported from this repository still mean its own models, even if the
        // import has staged a copy under another name.
        if let Some(exported) = &origin.exported {
            for name in exported.names(ItemKind::Model)? {
                renamed.remove(&name);
            }
        }
        let mut theirs = LinkNetwork::from_graph(&statements.to_graph())?;
        for end in theirs.links.values_mut().flat_map(|link| &mut link.ends) {
            if let Some(name) = renamed.get(&end.model) {
                end.model.clone_from(name);
            }
        }
        // From now on the item `links` holds these statements. A copy would soon contradict it.
        statements.remove_namespace(term!(link ""));
        let base = match &origin.exported {
            Some(exported) => LinkNetwork::at_or_empty(exported)?,
            None => LinkNetwork::default(),
        };
        let models = self.revision.models()?;
        let resolver = ElementResolver::new(&models);
        let mut ours = LinkNetwork::at(self.revision)?.with_current_ends(&resolver);
        let theirs = theirs.with_current_ends(&resolver);
        let base = base.with_current_ends(&resolver);
        let unmerged = ours.clone();
        let disputed = merge(&mut ours, theirs, &base);
        if ours != unmerged {
            ours.stage(self.revision)?;
        }
        if disputed > 0 {
            self.warn(format!(
                "the container differs on {} between models that a person decided here; \
                 the decision stays",
                count(disputed, "link")
            ));
        }
        self.report_item(ITEM)
    }
}

/// Updates the `link:` properties to match what another tool has done to the ICDD links.
///
/// Such a tool knows only the standard's terms. A link that it deleted becomes rejected. A link to
/// which it gave another type of Part 2 takes that relation, and counts as manual.
fn apply_foreign_edits(statements: &mut Statements) {
    for (node, status) in statements.pairs(term!(link "status")) {
        if status.as_str() != ElementLinkStatus::Accepted.name() {
            continue;
        }
        if !statements.is_a(&node, LINK) {
            let rejected = Node::text(ElementLinkStatus::Rejected.name());
            statements.set(&node, term!(link "status"), rejected);
            continue;
        }
        let stated = statements.text(&node, term!(link "relation"));
        let exported = RELATIONS.iter().find(|(relation, _)| Some(relation.name()) == stated);
        let found = RELATIONS.iter().find(|(_, class)| statements.is_a(&node, class));
        if found != exported {
            let relation = found.map_or(LinkRelation::Related, |(relation, _)| *relation);
            statements.set(&node, term!(link "relation"), Node::text(relation.name()));
            let manual = Node::text(ElementLinkMethod::Manual.name());
            statements.set(&node, term!(link "method"), manual);
        }
    }
}

/// Merges `theirs` into `ours` by a three-way merge, and returns the number of links that people on
/// both sides have decided differently. For those, our decision stays.
///
/// `base` holds the links of the commit that the container was exported from, and is empty if that
/// is not known. A link of `base` that `theirs` lacks counts as rejected.
fn merge(ours: &mut LinkNetwork, theirs: LinkNetwork, base: &LinkNetwork) -> usize {
    if theirs.on_delete != base.on_delete {
        ours.on_delete = theirs.on_delete;
    }
    let content = |link: &StoredLink| (link.relation, link.method, link.rejected);
    let dropped = base.links.iter().filter(|(key, _)| !theirs.links.contains_key(*key));
    let dropped = dropped.map(|(key, link)| (key, StoredLink { rejected: true, ..link.clone() }));
    let mut disputed = 0;
    for (key, link) in theirs.links.iter().map(|(key, link)| (key, link.clone())).chain(dropped) {
        let in_base = base.links.get(key).map(content);
        if in_base == Some(content(&link)) {
            continue;
        }
        match ours.links.get(key) {
            Some(our_link) if our_link.is_decided() && in_base != Some(content(our_link)) => {
                if link.is_decided() && content(our_link) != content(&link) {
                    disputed += 1;
                }
            }
            _ => ours.set(link),
        }
    }
    disputed
}

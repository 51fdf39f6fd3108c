//! Reads the links between models that ride in a container, as its linksets now have them.

use std::collections::{BTreeMap, HashMap};

use super::Import;
use super::items::{Origin, Placed};
use crate::history::repo::{ItemKind, Resolver};
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::project::links::{
    ElementLinkMethod, ElementLinkStatus, ITEM, Link, LinkRelation, Network,
};
use crate::support::error::Result;
use crate::support::text::count;

impl Import<'_, '_> {
    pub(super) fn take_links(
        &mut self,
        origin: &Origin,
        placed: &BTreeMap<Node, Placed>,
    ) -> Result<()> {
        let statements = &mut self.statements;
        if statements.pairs(term!(link "onDelete")).is_empty() {
            return Ok(());
        }
        follow_edits(statements);
        let mut renamed = HashMap::new();
        for (node, item) in placed {
            let name = statements.text(node, term!(icdd "itemName"));
            renamed.extend(name.map(|name| (name.to_owned(), &item.name)));
        }
        // Links that were exported from here go on to mean the models here, even beside a copy.
        let own = origin.exported.as_ref().map(|revision| revision.names(ItemKind::Model));
        own.transpose()?.iter().flatten().for_each(|name| _ = renamed.remove(name));
        let mut theirs = Network::from_graph(&statements.to_graph())?;
        for end in theirs.links.values_mut().flat_map(|link| &mut link.ends) {
            if let Some(name) = renamed.get(&end.model) {
                end.model.clone_from(name);
            }
        }
        // From here on the item says these things. A second copy would soon contradict it.
        let own = statements.triples().filter(|(_, p, _)| p.starts_with(term!(link "")));
        for (subject, property) in own.map(|t| (t.0.clone(), t.1.to_owned())).collect::<Vec<_>>() {
            statements.take(&subject, &property);
        }
        let base = origin.exported.as_ref().map(Network::if_any).transpose()?.unwrap_or_default();
        let models = self.revision.models()?;
        let resolver = Resolver::new(&models);
        let [mut ours, theirs, base] =
            [Network::at(self.revision)?, theirs, base].map(|own| own.rebound(&resolver));
        let (unmerged, disputed) = (ours.clone(), merge(&mut ours, theirs, &base));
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

/// Another tool knows only the standard's terms. A link that it deleted counts as rejected, and
/// one to which it gave another type of Part 2 as a person's.
fn follow_edits(statements: &mut Statements) {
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
            let relation = found.map_or(LinkRelation::Related, |own| own.0);
            statements.set(&node, term!(link "relation"), Node::text(relation.name()));
            let manual = Node::text(ElementLinkMethod::Manual.name());
            statements.set(&node, term!(link "method"), manual);
        }
    }
}

/// `base` is what the container was exported from, and is empty if that is not known. Returns the
/// number of links that both sides have decided differently.
fn merge(ours: &mut Network, theirs: Network, base: &Network) -> usize {
    if theirs.on_delete != base.on_delete {
        ours.on_delete = theirs.on_delete;
    }
    let says = |link: &Link| (link.relation, link.method, link.rejected);
    let dropped = base.links.iter().filter(|(key, _)| !theirs.links.contains_key(*key));
    let dropped = dropped.map(|(key, link)| (key, Link { rejected: true, ..link.clone() }));
    let mut disputed = 0;
    for (key, link) in theirs.links.iter().map(|(key, link)| (key, link.clone())).chain(dropped) {
        let known = base.links.get(key).map(says);
        match ours.links.get(key) {
            _ if known == Some(says(&link)) => {}
            Some(own) if own.is_decided() && known != Some(says(own)) => {
                disputed += usize::from(link.is_decided() && says(own) != says(&link));
            }
            _ => ours.set(link),
        }
    }
    disputed
}

//! Exports the element links as the linkset `links.rdf`.

use super::linkset::LinkTarget;
use super::{EXPORT_BASE, Export};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::ElementResolver;
use crate::project::icdd::relations::RELATIONS;
use crate::project::links::{ElementLinkStatus, LinkNetwork, link_iri};
use crate::support::error::Result;

impl Export<'_> {
    /// Adds an ICDD link for each accepted element link. All links, the rejected and orphaned too,
    /// are also written as `link:` properties, from which an import restores them.
    pub(super) fn add_element_links(&mut self) -> Result<()> {
        let network = LinkNetwork::at_or_empty(&self.revision)?;
        if network == LinkNetwork::default() {
            return Ok(());
        }
        let models = self.revision.models()?;
        let resolver = ElementResolver::new(&models);
        let network = network.with_current_ends(&resolver);
        let linkset = self.add_linkset("links", "Links between the elements of different models");
        self.embed_in_linkset(&linkset, Statements::of(&network.to_graph(EXPORT_BASE)));
        for link in network.links.values().filter(|link| !link.rejected) {
            let node = Node::iri(link_iri(EXPORT_BASE, link));
            let documents = link.ends.each_ref().map(|end| self.items.get(&end.model).cloned());
            let ([Some(first), Some(second)], ElementLinkStatus::Accepted) =
                (&documents, link.status(&resolver))
            else {
                let orphan = Node::text(ElementLinkStatus::Orphan.name());
                self.statements.set(&node, term!(link "status"), orphan);
                continue;
            };
            let from = LinkTarget::at(first, Some(&link.ends[0].global_id));
            let to = LinkTarget::at(second, Some(&link.ends[1].global_id));
            let typed = RELATIONS.iter().find(|(relation, _)| *relation == link.relation);
            let class = typed.map_or(BINARY_LINK, |(_, class)| *class);
            self.add_link(&linkset, &node, class, from, &[to]);
        }
        Ok(())
    }
}

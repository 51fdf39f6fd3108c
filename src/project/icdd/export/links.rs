//! The links between models as a linkset, in which rejected links and orphans ride along.

use super::linkset::End;
use super::{DERIVED, Export};
use crate::history::repo::Resolver;
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::project::links::{ElementLinkStatus, Network, link_iri};
use crate::support::error::Result;

impl Export<'_> {
    pub(super) fn add_element_links(&mut self) -> Result<()> {
        let network = Network::if_any(&self.revision)?;
        if network == Network::default() {
            return Ok(());
        }
        let models = self.revision.models()?;
        let resolver = Resolver::new(&models);
        let network = network.rebound(&resolver);
        let linkset = self.add_linkset("links", "Links between the elements of different models");
        let mut own = Statements::of(&network.to_graph(DERIVED));
        for subject in own.subjects().cloned().collect::<Vec<_>>() {
            // The standard allows foreign properties, but no foreign classes.
            own.take(&subject, TYPE);
            self.stated_in.insert(subject, [linkset.clone()].into());
        }
        self.statements.extend(own);
        for link in network.links.values().filter(|link| !link.rejected) {
            let node = Node::iri(link_iri(DERIVED, link));
            let documents = link.ends.each_ref().map(|end| self.items.get(&end.model).cloned());
            let ([Some(first), Some(second)], ElementLinkStatus::Accepted) =
                (&documents, link.status(&resolver))
            else {
                let orphan = Node::text(ElementLinkStatus::Orphan.name());
                self.statements.set(&node, term!(link "status"), orphan);
                continue;
            };
            let from = End { document: first, global_id: Some(&link.ends[0].global_id) };
            let to = End { document: second, global_id: Some(&link.ends[1].global_id) };
            let class = RELATIONS.iter().find(|(relation, _)| *relation == link.relation);
            self.add_link(&linkset, &node, class.map_or(BINARY, |own| own.1), from, &[to]);
        }
        Ok(())
    }
}

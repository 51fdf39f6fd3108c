//! The links as a graph, in the terms of `ontologies/links.ttl`.

use std::str::FromStr;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode};

use super::network::{LinkEnd, LinkNetwork, StoredLink};
use super::{ElementLinkStatus, OnDelete};
use crate::document::item_iri;
use crate::graph::sparql::LINK;
use crate::history::repo::{ItemKind, Revision};
use crate::model::syntax::rdf::{Graph, GraphBuilder, Properties, TermId};
use crate::support::error::{Error, Result};

/// The name of the links' item.
pub const ITEM: &str = "links";

fn term(local: &str) -> NamedNode {
    NamedNode::new_unchecked([LINK, local].concat())
}

fn element_iri(base: &str, end: &LinkEnd) -> String {
    format!("{}/{}", item_iri(base, &end.model), end.element)
}

/// Returns a link's IRI. It depends only on the two elements, so that two branches which both
/// derive the link merge without a conflict.
pub fn link_iri(base: &str, link: &StoredLink) -> String {
    let mut iri = item_iri(base, ITEM);
    for end in &link.ends {
        iri = element_iri(&format!("{iri}/"), end);
    }
    iri
}

impl LinkNetwork {
    /// Reads the links of a revision. Fails if the item `links` is not RDF.
    pub fn at(revision: &Revision) -> Result<Self> {
        Self::from_graph(&*revision.graph(ITEM)?)
    }

    /// Reads the links of a revision, and returns none if the item `links` is not RDF. A model or
    /// rule file that happens to have that name must not make commits and exports fail.
    pub fn at_or_empty(revision: &Revision) -> Result<Self> {
        match revision.kind(ITEM)? {
            Some(ItemKind::Rdf) => Self::at(revision),
            _ => Ok(Self::default()),
        }
    }

    /// Stages the links in `next`, the revision that is being edited, if they differ from its own.
    pub fn stage(&self, next: &mut Revision) -> Result<()> {
        if *self == Self::at(next)? {
            return Ok(());
        }
        next.stage_terms(ITEM, LINK, self.to_graph(next.base()))
    }

    /// Returns the links as triples, with IRIs below `base`.
    pub fn to_graph(&self, base: &str) -> Graph {
        let mut graph = GraphBuilder::default();
        let root = NamedNode::new_unchecked(item_iri(base, ITEM));
        graph.add(&root, rdf::TYPE, &term("Network"));
        graph.add(&root, &term("onDelete"), &Literal::from(self.on_delete.name()));
        for link in self.links.values() {
            let node = NamedNode::new_unchecked(link_iri(base, link));
            let status = if link.rejected {
                ElementLinkStatus::Rejected
            } else {
                ElementLinkStatus::Accepted
            };
            graph.add(&node, rdf::TYPE, &term("Link"));
            graph.add(&node, &term("relation"), &Literal::from(link.relation.name()));
            graph.add(&node, &term("method"), &Literal::from(link.method.name()));
            graph.add(&node, &term("status"), &Literal::from(status.name()));
            for (end, letter) in link.ends.iter().zip(["a", "b"]) {
                let end_node = NamedNode::new_unchecked(format!("{}/{letter}", node.as_str()));
                let element = NamedNode::new_unchecked(element_iri(base, end));
                graph.add(&node, &term("end"), &end_node);
                graph.add(&end_node, &term("element"), &element);
                graph.add(&end_node, &term("model"), &Literal::from(&*end.model));
                graph.add(&end_node, &term("globalId"), &Literal::from(&*end.global_id));
            }
        }
        graph.finish()
    }

    /// Reads the links from the `link:` properties of a graph. It relies on neither classes nor the
    /// links' IRIs, since a container has no such classes and uses other IRIs.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        let reader = Properties::new(graph, ("link", LINK), "the links");
        let mut network = Self::default();
        // If the graph has several settings, the strictest applies.
        for node in reader.subjects("onDelete") {
            network.on_delete =
                read_word::<OnDelete>(&reader, node, "onDelete")?.max(network.on_delete);
        }
        let mut nodes: Vec<_> = reader.subjects("end").chain(reader.subjects("relation")).collect();
        nodes.sort_unstable();
        nodes.dedup();
        for node in nodes {
            network.add_if_absent(read_link(&reader, node)?);
        }
        Ok(network)
    }
}

fn read_link(reader: &Properties, node: TermId) -> Result<StoredLink> {
    let ends = reader.objects(node, "end").map(|end| read_end(reader, end));
    let ends = <[LinkEnd; 2]>::try_from(ends.collect::<Result<Vec<_>>>()?)
        .map_err(|_| reader.fault(node, "does not have two values of link:end"))?;
    if ends[0].model == ends[1].model {
        return Err(reader.fault(node, "has both ends in one model"));
    }
    Ok(StoredLink {
        ends,
        relation: read_word(reader, node, "relation")?,
        method: read_word(reader, node, "method")?,
        rejected: read_word::<ElementLinkStatus>(reader, node, "status")?
            == ElementLinkStatus::Rejected,
    })
}

fn read_end(reader: &Properties, node: TermId) -> Result<LinkEnd> {
    let element = NamedNode::new(reader.required(node, "element")?).map_err(|error| {
        reader.fault(node, "has a link:element that is no IRI").with_cause(error)
    })?;
    Ok(LinkEnd {
        model: reader.required(node, "model")?,
        element: element.as_str().rsplit('/').next().unwrap_or_default().to_owned(),
        global_id: reader.required(node, "globalId")?,
    })
}

/// Reads a required property whose value is one of an enumeration's words.
fn read_word<T: FromStr<Err = Error>>(reader: &Properties, node: TermId, local: &str) -> Result<T> {
    let unknown = |error| reader.fault(node, &format!("has a link:{local} where {error}"));
    reader.required(node, local)?.parse().map_err(unknown)
}

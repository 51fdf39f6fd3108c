//! The links as a graph, in the terms of `ontologies/links.ttl`.

use std::str::FromStr;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode};

use super::network::{End, Link, Network};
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

fn element_iri(base: &str, end: &End) -> String {
    format!("{}/{}", item_iri(base, &end.model), end.element)
}

/// The same for the same two elements, so that branches which both derive a link agree.
pub fn link_iri(base: &str, link: &Link) -> String {
    link.ends.iter().fold(item_iri(base, ITEM), |iri, end| element_iri(&format!("{iri}/"), end))
}

impl Network {
    pub fn at(revision: &Revision) -> Result<Self> {
        Self::from_graph(&*revision.graph(ITEM)?)
    }

    /// A model or rule file that happens to be named `links` must not stand in the way.
    pub fn if_any(revision: &Revision) -> Result<Self> {
        match revision.kind(ITEM)? {
            Some(ItemKind::Rdf) => Self::at(revision),
            _ => Ok(Self::default()),
        }
    }

    /// Inside [`crate::Repository::edit`]: stages the links if they differ.
    pub fn stage(&self, next: &mut Revision) -> Result<()> {
        if *self == Self::at(next)? {
            return Ok(());
        }
        next.stage_terms(ITEM, LINK, self.to_graph(next.base()))
    }

    pub fn to_graph(&self, base: &str) -> Graph {
        let mut graph = GraphBuilder::default();
        let root = NamedNode::new_unchecked(item_iri(base, ITEM));
        graph.add(&root, rdf::TYPE, &term("Network"));
        graph.add(&root, &term("onDelete"), &Literal::from(self.on_delete.name()));
        for link in self.links.values() {
            let node = NamedNode::new_unchecked(link_iri(base, link));
            let status = match link.rejected {
                true => ElementLinkStatus::Rejected,
                false => ElementLinkStatus::Accepted,
            };
            graph.add(&node, rdf::TYPE, &term("Link"));
            graph.add(&node, &term("relation"), &Literal::from(link.relation.name()));
            graph.add(&node, &term("method"), &Literal::from(link.method.name()));
            graph.add(&node, &term("status"), &Literal::from(status.name()));
            for (end, side) in link.ends.iter().zip(["a", "b"]) {
                let own = NamedNode::new_unchecked(format!("{}/{side}", node.as_str()));
                let element = NamedNode::new_unchecked(element_iri(base, end));
                graph.add(&node, &term("end"), &own);
                graph.add(&own, &term("element"), &element);
                graph.add(&own, &term("model"), &Literal::from(&*end.model));
                graph.add(&own, &term("globalId"), &Literal::from(&*end.global_id));
            }
        }
        graph.finish()
    }

    /// Reads the `link:` properties of a graph. It goes by neither classes nor the form of IRIs.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        let reader = Properties::new(graph, ("link", LINK), "the links");
        let mut network = Self::default();
        for node in reader.subjects("onDelete") {
            network.on_delete = word::<OnDelete>(&reader, node, "onDelete")?.max(network.on_delete);
        }
        let mut nodes: Vec<_> = reader.subjects("end").chain(reader.subjects("relation")).collect();
        nodes.sort_unstable();
        nodes.dedup();
        for node in nodes {
            network.offer(read_link(&reader, node)?);
        }
        Ok(network)
    }
}

fn read_link(reader: &Properties, node: TermId) -> Result<Link> {
    let ends = reader.objects(node, "end").map(|end| read_end(reader, end));
    let ends = <[End; 2]>::try_from(ends.collect::<Result<Vec<_>>>()?)
        .map_err(|_| reader.fault(node, "does not have two values of link:end"))?;
    if ends[0].model == ends[1].model {
        return Err(reader.fault(node, "has both ends in one model"));
    }
    Ok(Link {
        ends,
        relation: word(reader, node, "relation")?,
        method: word(reader, node, "method")?,
        rejected: word::<ElementLinkStatus>(reader, node, "status")? == ElementLinkStatus::Rejected,
    })
}

fn read_end(reader: &Properties, node: TermId) -> Result<End> {
    let element = NamedNode::new(reader.required(node, "element")?)
        .map_err(|_| reader.fault(node, "has a link:element that is no IRI"))?;
    Ok(End {
        model: reader.required(node, "model")?,
        element: element.as_str().rsplit('/').next().unwrap_or_default().to_owned(),
        global_id: reader.required(node, "globalId")?,
    })
}

fn word<T: FromStr<Err = Error>>(reader: &Properties, node: TermId, local: &str) -> Result<T> {
    let unknown = |error| reader.fault(node, &format!("has a link:{local} where {error}"));
    reader.required(node, local)?.parse().map_err(unknown)
}

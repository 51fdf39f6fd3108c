//! A graph that is either a model or plain triples.

use std::sync::Arc;

use oxigraph::model::Triple;

use super::ifcowl::ModelGraph;
use crate::model::syntax::rdf::Graph;

/// About how many triples an entity gives.
const TRIPLES_PER_ENTITY: usize = 10;

/// What a graph's triples come from.
#[derive(Clone)]
pub(crate) enum Source {
    Model(ModelGraph),
    Graph(Arc<Graph>),
}

impl Source {
    /// About how many triples it has.
    pub fn size(&self) -> usize {
        match self {
            Self::Model(graph) => graph.named.model.len() * TRIPLES_PER_ENTITY,
            Self::Graph(graph) => graph.len(),
        }
    }

    pub fn triples(&self) -> Box<dyn Iterator<Item = Triple> + '_> {
        match self {
            Self::Model(graph) => Box::new(graph.triples()),
            Self::Graph(graph) => Box::new(graph.triples().map(Triple::from)),
        }
    }

    /// As [`Self::triples`], for an iterator that outlives its caller.
    pub fn into_triples(self) -> Box<dyn Iterator<Item = Triple> + Send> {
        match self {
            Self::Model(graph) => {
                let own: Vec<_> = graph.own_triples().collect();
                let entities: Vec<_> = graph.named.model.own_ids().collect();
                Box::new(
                    own.into_iter()
                        .chain(entities.into_iter().flat_map(move |id| graph.entity_triples(id))),
                )
            }
            Self::Graph(graph) => Box::new((0..graph.len()).filter_map(move |position| {
                let [subject, predicate, object] =
                    graph.rows()[position].map(|id| graph.term(id).clone());
                Triple::from_terms(subject, predicate, object).ok()
            })),
        }
    }
}

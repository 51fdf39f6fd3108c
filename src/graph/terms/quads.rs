//! A document's triples as a stream.

use std::fmt;

use oxigraph::model::{GraphName, Triple};

use super::Term;
use crate::graph::source::Source;
use crate::model::syntax::rdf::graph_node;

/// A triple, and the graph that it is in. It displays as a line of N-Quads.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Quad {
    pub(super) triple: [Term; 3],
    pub(super) graph: Option<Term>,
}

impl Quad {
    /// An IRI or a blank node.
    pub fn subject(&self) -> &Term {
        &self.triple[0]
    }

    /// An IRI.
    pub fn predicate(&self) -> &Term {
        &self.triple[1]
    }

    /// An IRI, a blank node or a literal.
    pub fn object(&self) -> &Term {
        &self.triple[2]
    }

    /// The name of its graph. `None` is the default graph.
    pub fn graph(&self) -> Option<&Term> {
        self.graph.as_ref()
    }
}

impl fmt::Display for Quad {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for term in self.triple.iter().chain(&self.graph) {
            write!(f, "{term} ")?;
        }
        f.write_str(".")
    }
}

/// The quads of a document. A model's are worked out as they are read, an entity at a time.
pub struct Quads(Box<dyn Iterator<Item = Quad> + Send>);

impl Quads {
    pub(crate) fn of(graphs: Vec<(GraphName, Source)>) -> Self {
        Self(Box::new(graphs.into_iter().flat_map(|(name, source)| {
            let graph = graph_node(&name).map(|name| Term(name.into()));
            source.into_triples().map(move |Triple { subject, predicate, object }| Quad {
                triple: [subject.into(), predicate.into(), object].map(Term),
                graph: graph.clone(),
            })
        })))
    }
}

impl fmt::Debug for Quads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Quads").finish_non_exhaustive()
    }
}

impl Iterator for Quads {
    type Item = Quad;

    fn next(&mut self) -> Option<Quad> {
        self.0.next()
    }
}

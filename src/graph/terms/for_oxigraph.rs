//! Conversions to and from Oxigraph's terms.

use oxigraph::model::{self, BlankNode, GraphName, NamedNode, NamedOrBlankNode};

use super::{Quad, Term};

impl From<Term> for model::Term {
    fn from(term: Term) -> Self {
        term.0
    }
}

impl From<model::Term> for Term {
    fn from(term: model::Term) -> Self {
        Self(term)
    }
}

/// Lets an Oxigraph store take a document's quads.
///
/// ```
/// use purlin::{Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let store = oxigraph::store::Store::new()?;
/// store.extend(house.quads(&mut warnings)?)?;
/// assert_eq!(store.len()?, house.quads(&mut warnings)?.count());
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
impl From<Quad> for model::Quad {
    fn from(quad: Quad) -> Self {
        let [subject, predicate, object] = quad.triple;
        let graph = quad.graph.map_or(GraphName::DefaultGraph, |name| node(name).into());
        Self::new(node(subject), NamedNode::new_unchecked(predicate.value()), object.0, graph)
    }
}

/// A quad is only ever made from a triple, so its subject and its graph are no literals.
fn node(term: Term) -> NamedOrBlankNode {
    match term.0 {
        model::Term::NamedNode(iri) => iri.into(),
        other => BlankNode::new_unchecked(Term(other).value()).into(),
    }
}

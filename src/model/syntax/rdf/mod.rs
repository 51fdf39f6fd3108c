//! The W3C syntaxes of RDF, to and from graphs in memory.

mod batches;
mod graph;
mod json;
mod json_formats;
mod language_tags;
mod properties;
mod rdf_xml;
mod read;
mod write;

use std::sync::Arc;

use oxigraph::model::{GraphName, NamedOrBlankNode};

pub use self::graph::{Graph, GraphBuilder, TermId, Terms};
pub use self::language_tags::is_language_tag;
pub use self::properties::Properties;
pub use self::rdf_xml::has_rdf_root;
pub use self::read::{is_turtle, may_be_rdf, read, read_as, read_with_syntax, read_xml};
pub use self::write::write;

/// Whether a triple is deleted or added.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Sign {
    Deleted,
    Added,
}

/// Returns the name of a graph as a node, or `None` for the default graph.
pub fn graph_node(name: &GraphName) -> Option<NamedOrBlankNode> {
    match name {
        GraphName::NamedNode(node) => Some(node.clone().into()),
        GraphName::BlankNode(node) => Some(node.clone().into()),
        GraphName::DefaultGraph => None,
    }
}

/// The graphs of one file.
#[derive(Clone, Default)]
pub struct RdfFile {
    /// Only graphs with triples, in the order of the file.
    pub graphs: Vec<(GraphName, Arc<Graph>)>,
    /// Each prefix that the file declares, with its namespace.
    pub prefixes: Vec<(String, String)>,
}

impl RdfFile {
    /// Returns a file that has only this graph, as its default graph.
    pub fn of(graph: impl Into<Arc<Graph>>) -> Self {
        Self { graphs: vec![(GraphName::DefaultGraph, graph.into())], prefixes: Vec::new() }
    }

    /// Returns all the triples, whatever their graph.
    pub fn union(&self) -> Arc<Graph> {
        match &self.graphs[..] {
            [(_, graph)] => graph.clone(),
            graphs => Graph::from_iter(graphs.iter().flat_map(|(_, graph)| graph.triples())).into(),
        }
    }
}

/// A term as a store gives it back: numbers, booleans and times in one spelling.
pub fn canonical_literal(term: oxigraph::model::Term) -> oxigraph::model::Term {
    if term.is_literal() { spareval::ExpressionTerm::from(term).into() } else { term }
}

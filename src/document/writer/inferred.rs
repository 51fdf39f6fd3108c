//! Writes a document's triples together with those that follow from them.

use std::io::Write;
use std::sync::Arc;

use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, NamedNode, NamedNodeRef};

use crate::graph::Inference;
use crate::graph::ifcowl::{ModelGraph, Space, Vocabulary};
use crate::graph::sparql::{GraphSet, Source};
use crate::model::syntax::rdf::{self, RdfFile};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Writes a model, and then the types that its nodes inherit and its inverse attributes. No triple
/// is kept in memory. As without inference, the schema's own triples are not written.
pub fn write_model(
    graph: &ModelGraph,
    inference: Inference,
    syntax: RdfFormat,
    out: &mut dyn Write,
    warnings: &mut Warnings,
) -> Result<()> {
    let name = NamedNodeRef::new_unchecked(&graph.iri);
    let mut graphs = GraphSet::mounting([(name.into_owned(), Source::Model(graph.clone()))]);
    graphs.infer(inference, warnings)?;
    let namespace = graph.vocabulary.namespace();
    let mut prefixes: Vec<(String, String)> =
        Space::ALL.map(|space| (space.prefix().into(), space.namespace(namespace).into())).into();
    prefixes.push(("inst".to_owned(), graph.prefix.clone()));
    rdf::write(syntax, &prefixes, out, |emit| {
        for triple in graph.triples() {
            emit(triple.as_ref().in_graph(name))?;
        }
        graphs.for_each_implied_triple(&mut |triple| emit(triple.as_ref().in_graph(name)))
    })
}

/// Writes the graphs of a file, and in the default graph what follows from their union.
/// `vocabulary` is that of a file in ifcOWL.
pub fn write_file(
    file: &RdfFile,
    vocabulary: Option<&Arc<Vocabulary>>,
    inference: Inference,
    syntax: RdfFormat,
    out: &mut dyn Write,
    warnings: &mut Warnings,
) -> Result<()> {
    let union = file.union();
    let name = NamedNode::new_unchecked("urn:purlin:union");
    let mut graphs = GraphSet::mounting([(name.clone(), Source::Graph(union.clone()))]);
    if let Some(vocabulary) = vocabulary {
        graphs.set_schema(&name.into(), vocabulary);
    }
    graphs.infer(inference, warnings)?;
    rdf::write(syntax, &file.prefixes, out, |emit| {
        for (name, graph) in &file.graphs {
            for triple in graph.triples() {
                emit(triple.in_graph(name))?;
            }
        }
        for triple in graphs.derived_triples().filter(|triple| !union.contains(*triple)) {
            emit(triple.in_graph(GraphNameRef::DefaultGraph))?;
        }
        graphs.for_each_implied_triple(&mut |triple| {
            if union.contains(triple.as_ref()) {
                return Ok(());
            }
            emit(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))
        })
    })
}

//! One file of an ontology, with what its header says.

use std::path::PathBuf;
use std::sync::Arc;

use super::catalog::is_same_iri;
use crate::document::Document;
use crate::graph::ifcowl::OWL;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::Result;

#[derive(Clone)]
pub struct Module {
    /// What messages call it.
    pub name: String,
    /// Its file, as the user would write it.
    pub path: Option<PathBuf>,
    canonical_path: Option<PathBuf>,
    pub graph: Arc<Graph>,
    /// The IRIs of the ontologies that it holds.
    iris: Vec<String>,
    version_iris: Vec<String>,
    /// The IRIs that it imports.
    pub imports: Vec<String>,
}

impl Module {
    /// `wanted` names the document's role, for the error if it is no RDF.
    pub fn of_document(document: &Document, wanted: &str) -> Result<Self> {
        let mut module = Self::of_graph(&document.file, document.rdf(wanted)?);
        if let Some(path) = document.path() {
            module.canonical_path = path.canonicalize().ok();
            module.path = Some(path.to_owned());
        }
        Ok(module)
    }

    pub fn of_graph(name: &str, graph: Arc<Graph>) -> Self {
        let [mut imports, misspelt_imports, version_iri] =
            ["imports", "import", "versionIRI"].map(|property| {
                let property = graph.find_iri(&format!("{OWL}{property}"));
                let rows = graph.rows().iter().filter(|row| Some(row[1]) == property);
                rows.copied().collect::<Vec<_>>()
            });
        imports.extend(misspelt_imports);
        let iris_of = |terms: Vec<TermId>| -> Vec<String> {
            terms.into_iter().filter_map(|term| graph.iri(term)).map(str::to_owned).collect()
        };
        let ontologies = graph.instances(&format!("{OWL}Ontology")).collect();
        // An import as a string or with `owl:import` is a slip, which should still be found or named.
        let imported = imports.iter().map(|row| match graph.term(row[2]) {
            oxigraph::model::Term::NamedNode(node) => node.as_str().to_owned(),
            oxigraph::model::Term::Literal(literal) => literal.value().to_owned(),
            other => other.to_string(),
        });
        Self {
            name: name.to_owned(),
            path: None,
            canonical_path: None,
            iris: iris_of(ontologies),
            version_iris: iris_of(version_iri.iter().map(|row| row[2]).collect()),
            imports: imported.collect(),
            graph,
        }
    }

    pub fn is_ontology(&self) -> bool {
        !self.iris.is_empty() || !self.version_iris.is_empty()
    }

    pub fn has_version(&self, iri: &str) -> bool {
        self.version_iris.iter().any(|own| is_same_iri(own, iri))
    }

    /// Whether it holds the ontology with this ontology IRI or version IRI.
    pub fn holds(&self, iri: &str) -> bool {
        self.has_version(iri) || self.iris.iter().any(|own| is_same_iri(own, iri))
    }

    /// Whether the IRI looks like that of one of its ontology's versions, and is not its own.
    pub fn is_other_version_than(&self, iri: &str) -> bool {
        let is_below = |own: &String| iri.starts_with(own.trim_end_matches(['#', '/']));
        !self.version_iris.is_empty() && !self.holds(iri) && self.iris.iter().any(is_below)
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        let is_same_on_disk =
            self.canonical_path.is_some() && self.canonical_path == other.canonical_path;
        is_same_on_disk || Arc::ptr_eq(&self.graph, &other.graph)
    }

    /// Whether it has the triples of another, as far as that shows without matching blank nodes.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        let mut ground = self
            .graph
            .triples()
            .filter(|triple| !triple.subject.is_blank_node() && !triple.object.is_blank_node());
        self.graph.len() == other.graph.len() && ground.all(|triple| other.graph.contains(triple))
    }
}

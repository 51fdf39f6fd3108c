//! What the checks ask of graphs, and the parts that they take from them.

use std::sync::Arc;

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{BlankNodeRef, NamedNode, Term, TripleRef};
use rustc_hash::FxHashSet;

use crate::check::ontology::is_ontology;
use crate::check::validate::Finding;
use crate::document::{Content, Document};
use crate::graph::Inference;
use crate::graph::ifcowl::OWL;
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

impl Document {
    /// Whether it is RDF with a SHACL shape.
    pub(crate) fn holds_shapes(&self) -> bool {
        match &self.content {
            Content::Rdf(file, _) => file.graphs.iter().any(|(_, graph)| holds_shapes(graph)),
            _ => false,
        }
    }
}

pub fn holds_shapes(graph: &Graph) -> bool {
    let targets = ["targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf", "target"];
    let targets = targets.map(|name| graph.find_iri(&format!("{SHACL}{name}")));
    let has_instance = |name| graph.instances(&format!("{SHACL}{name}")).next().is_some();
    has_instance("NodeShape")
        || has_instance("PropertyShape")
        || graph.rows().iter().any(|row| targets.contains(&Some(row[1])))
}

/// Whether a graph defines terms, or is only the header of an ontology that gathers others. Data
/// with such a header is no ontology, and must not pass for a valid one.
pub fn is_checked_as_ontology(graph: &Graph) -> bool {
    let headers: Vec<_> = graph.instances(&format!("{OWL}Ontology")).collect();
    let is_in_header = |row: &[_; 3]| headers.contains(&row[0]);
    is_ontology(graph) || (!headers.is_empty() && graph.rows().iter().all(is_in_header))
}

/// Returns the triples that give a named node one of the types of RDF, RDFS or OWL.
pub fn declarations(graph: &Graph) -> Graph {
    let is_declaration = |triple: &TripleRef| {
        triple.predicate == rdf::TYPE
            && triple.subject.is_named_node()
            && triple.object.to_string().starts_with("<http://www.w3.org/")
    };
    graph.triples().filter(is_declaration).collect()
}

/// Returns the `rdfs:subClassOf` triples between named classes.
pub fn class_hierarchy(graph: &Graph) -> Graph {
    let is_named =
        |triple: &TripleRef| triple.subject.is_named_node() && triple.object.is_named_node();
    graph
        .triples()
        .filter(|triple| triple.predicate == rdfs::SUB_CLASS_OF)
        .filter(is_named)
        .collect()
}

/// Returns a document's triples, which are `data`, with what follows about their own nodes. What
/// follows about the ontology's terms is not the document's to answer for.
pub fn with_inferred(
    document: &Document,
    data: &Graph,
    ontology: &Arc<Graph>,
    inference: Inference,
    warnings: &mut Warnings,
) -> Result<Arc<Graph>> {
    let mut dataset = document.shapes_dataset(Some(ontology), warnings)?;
    document.about(warnings, |own| dataset.infer(inference, own))?;
    let is_about_data = |triple: &TripleRef| {
        let Some(subject) = data.terms().find(triple.subject) else { return false };
        let is_only_mentioned = data.about(subject).is_empty();
        let is_of_ontology =
            triple.subject.is_named_node() && ontology.terms().find(triple.subject).is_some();
        // A restriction of the ontology is a blank node, and no class that the data could name.
        let has_foreign_value =
            triple.object.is_blank_node() && data.terms().find(triple.object).is_none();
        !(has_foreign_value || (is_only_mentioned && is_of_ontology))
    };
    let derived = dataset.derived_triples().filter(is_about_data);
    Ok(Arc::new(data.triples().chain(derived).collect()))
}

/// Whether a finding's node is the ontology's: the ontology says more of it than the data does. A
/// node that a shape names as its target is one that the data should have.
pub fn is_about_ontology(finding: &Finding, data: &Graph, ontology: &Graph) -> bool {
    let Some(subject) = &finding.subject else { return false };
    let node = subject.parse().unwrap_or_else(|_| Term::from(NamedNode::new_unchecked(subject)));
    let in_data = data.terms().find(&node);
    let in_ontology = match &node {
        Term::BlankNode(_) if in_data.is_some() => None,
        // The dataset has put a scope, which ends in `x`, before each label of the ontology.
        Term::BlankNode(scoped) => {
            let label = scoped.as_str().split_once('x').map(|(_, label)| label);
            label.and_then(|label| ontology.terms().find(BlankNodeRef::new_unchecked(label)))
        }
        _ => ontology.terms().find(&node),
    };
    let Some(id) = in_ontology else { return false };
    let says_more =
        in_data.is_none_or(|own| data.about(own).is_empty() && !ontology.about(id).is_empty());
    let target_node = ontology.find_iri(&format!("{SHACL}targetNode"));
    says_more && !ontology.rows().iter().any(|row| Some(row[1]) == target_node && row[2] == id)
}

/// SHACL takes subclasses from the data alone. That surprises whoever keeps classes and shapes in
/// one file, and the instances of a subclass would go unchecked without a word.
pub fn warn_of_unseen_hierarchy(document: &Document, shapes: &Graph, warnings: &mut Warnings) {
    let Content::Rdf(file, None) = &document.content else { return };
    let data = file.union();
    let is_a = data.find_iri(rdf::TYPE.as_str());
    let types: FxHashSet<_> =
        data.rows().iter().filter(|row| Some(row[1]) == is_a).map(|row| row[2]).collect();
    let hierarchy = class_hierarchy(shapes);
    let unseen = hierarchy.triples().find(|triple| {
        data.terms().find(triple.subject).is_some_and(|class| types.contains(&class))
            && !data.contains(*triple)
    });
    if let Some(triple) = unseen {
        let message = format!(
            "only the shapes say that {} is a subclass of {}, and SHACL reads that from the data; \
             name them as an ontology too",
            triple.subject, triple.object
        );
        warnings.push_about(&document.file, WarningKind::Notice, message);
    }
}

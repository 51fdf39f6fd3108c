//! Checks the `owl:imports` that the standard demands of the index file and of each linkset.

use super::finding::ContainerFault::Import;
use super::finding::Findings;
use super::layout::{index_rank, split_folder};
use super::statements::{Node, Statements};
use super::vocabulary::{CONTAINER, term};

/// Checks that the index file imports the Container ontology. `file` is its name.
pub fn check_index(index: &Statements, file: &str, findings: &mut Findings) {
    // An index file without a description has a graver fault, which is reported elsewhere.
    if !index.instances(CONTAINER).is_empty() && !imports(index, term!(ct "")) {
        findings.error(Import, file, "the index does not import the Container ontology");
    }
}

/// Checks that a linkset imports the Linkset ontology and the index file.
pub fn check_linkset(
    linkset: &Statements,
    index: &Statements,
    file: &str,
    findings: &mut Findings,
) {
    // The ontology of Part 2 imports that of Part 1.
    if !imports(linkset, term!(ls "")) && !imports(linkset, term!(els "")) {
        findings.error(Import, file, "the linkset does not import the Linkset ontology");
    }
    let is_index = |iri: &Node| {
        let location = iri.as_str().trim_end_matches('#');
        index.about(iri).is_some() || index_rank(split_folder(location).1).is_some()
    };
    // The standard gives the index file no fixed IRI, so one that is not recognised may be meant.
    if !linkset.pairs(term!(owl "imports")).iter().any(|(_, iri)| is_index(iri)) {
        findings.warning(Import, file, "the linkset does not import the index");
    }
}

/// Returns whether the statements import an ontology: by its IRI, by that of its published file, or
/// as the container's own copy.
fn imports(statements: &Statements, namespace: &str) -> bool {
    let ontology = namespace.trim_end_matches('#');
    let own_copy = format!("/Ontology%20resources/{}", split_folder(ontology).1);
    statements.pairs(term!(owl "imports")).iter().any(|(_, value)| {
        let iri = value.as_str().trim_end_matches('#').trim_end_matches(".rdf");
        value.is_resource() && (iri == ontology || iri.ends_with(&own_copy))
    })
}

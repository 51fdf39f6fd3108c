//! Warns of axioms about terms of ifcOWL that no model has, since nothing can follow from them.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::vocab::rdf;

use crate::graph::ifcowl::{OWL, RDFS, Space, Vocabulary, schema_of_namespace, split_iri};
use crate::model::syntax::rdf::Graph;
use crate::support::text::excerpt;

/// Further unknown terms are not named.
const MOST_NAMED: usize = 5;

/// `vocabularies` are those of the models beside the ontology.
pub fn misfits(ontology: &Graph, vocabularies: &[Arc<Vocabulary>]) -> Vec<String> {
    let mut other_releases = BTreeSet::new();
    let mut unknown = BTreeSet::new();
    let mut fits_a_model = false;
    for (namespace, local) in terms_in_axioms(ontology) {
        let Some(release) = schema_of_namespace(namespace) else { continue };
        let fitting: Vec<_> =
            vocabularies.iter().filter(|each| each.is_same_schema(namespace)).collect();
        if fitting.is_empty() {
            other_releases.insert(release);
            continue;
        }
        fits_a_model = true;
        // The published ontologies have classes of their own, for lists that no model uses.
        let is_own = ontology
            .find_iri(namespace.trim_end_matches('#'))
            .is_some_and(|term| !ontology.about(term).is_empty());
        let is_known = |vocabulary: &&Arc<Vocabulary>| {
            vocabulary.find_in(Space::Ifc, local).is_some()
                || vocabulary.find_inverse(local).is_some()
        };
        if !is_own && !fitting.iter().any(is_known) {
            unknown.insert(local);
        }
    }
    let unknown = unknown.into_iter().take(MOST_NAMED).map(|local| {
        format!(
            "an axiom names ifc:{}, which the model's schema lacks, so it does not apply",
            excerpt(local)
        )
    });
    let mut warnings: Vec<_> = unknown.collect();
    // An ontology may be written for several releases at once.
    if !fits_a_model && !vocabularies.is_empty() {
        warnings.extend(other_releases.into_iter().map(|release| {
            format!("no model is of {release}, so the axioms about its terms do not apply")
        }));
    }
    warnings
}

/// The namespace and the local name of each term with a `#` in a triple of RDFS, of OWL or of a list.
fn terms_in_axioms(ontology: &Graph) -> impl Iterator<Item = (&str, &str)> {
    let is_axiomatic =
        |iri: &str| iri.starts_with(RDFS) || iri.starts_with(OWL) || iri == rdf::FIRST.as_str();
    let axioms =
        ontology.rows().iter().filter(|row| ontology.iri(row[1]).is_some_and(is_axiomatic));
    let terms: BTreeSet<_> = axioms.flat_map(|row| [row[0], row[2]]).collect();
    terms
        .into_iter()
        .filter_map(|term| split_iri(ontology.iri(term)?))
        .filter(|(_, local)| !local.is_empty())
}

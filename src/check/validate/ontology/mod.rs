//! Checks RDF against an ontology that is read as a closed world: what is not stated is false, and
//! different IRIs are different things.
//!
//! `axioms` looks up what the ontology demands, `closed_world` works out which classes each node of
//! the data is in, and `checker` compares the two. The data and the ontology are separate graphs,
//! so a term has a different id in each.

mod axioms;
mod checker;
mod closed_world;

#[cfg(test)]
mod tests;

use oxigraph::model::vocab::rdf;
use rustc_hash::FxHashMap;

use self::axioms::Axioms;
use self::closed_world::ClosedWorld;
use super::{Finding, FindingKind, local_name};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};

/// A finding before it is worded in full. Its ids are those of the data's graph.
pub struct Fault {
    pub kind: FindingKind,
    pub subject: TermId,
    /// The property's local name.
    pub property: Option<String>,
    /// The value that is wrong, or the term that is unknown.
    pub term: Option<TermId>,
    /// The rest of a sentence that starts with the subject.
    pub problem: String,
}

/// Checks terms, domains, ranges and cardinalities. Fails if the ontology declares nothing.
pub fn validate_graph(data: &Graph, ontology: &Graph) -> Result<Vec<Finding>> {
    if !declares_terms(ontology) {
        return Err(Error::invalid("the ontology declares no class and no property"));
    }
    Ok(to_findings(data, find_faults(data, ontology, &|_| None)))
}

/// Whether the graph has a class or a property to check data against.
pub fn declares_terms(ontology: &Graph) -> bool {
    let axioms = Axioms(ontology);
    let mut subjects = ontology.rows().iter().map(|row| row[0]);
    !axioms.classes().is_empty() || subjects.any(|term| axioms.property(term).is_some())
}

/// Returns the faults, subject by subject. For an IRI of the data that the ontology lacks, `rename`
/// may give the IRI that the ontology has for the same term.
pub fn find_faults(
    data: &Graph,
    ontology: &Graph,
    rename: &dyn Fn(&str) -> Option<String>,
) -> Vec<Fault> {
    ClosedWorld::new(data, Axioms(ontology), rename).faults()
}

/// Words the faults as findings. An unknown term is reported only at its first use, with the number
/// of its uses.
pub fn to_findings(data: &Graph, faults: Vec<Fault>) -> Vec<Finding> {
    let mut uses = FxHashMap::<TermId, usize>::default();
    for term in faults.iter().filter_map(unknown_term) {
        *uses.entry(term).or_default() += 1;
    }
    let mut findings = Vec::new();
    for fault in faults {
        let subject = data.term(fault.subject);
        let mut message = format!("{subject} {}", fault.problem);
        if let Some(term) = unknown_term(&fault) {
            let Some(count) = uses.remove(&term) else { continue };
            if count > 1 {
                message += &format!(" (first of {count})");
            }
        }
        let class = data.objects(fault.subject, rdf::TYPE.as_str()).next();
        let class = class.and_then(|class| data.iri(class)).map(|iri| local_name(iri).to_owned());
        let finding =
            Finding { class, attribute: fault.property, ..Finding::new(fault.kind, message) };
        findings.push(finding.about(subject.as_ref()));
    }
    findings
}

fn unknown_term(fault: &Fault) -> Option<TermId> {
    match fault.kind {
        FindingKind::UnknownClass | FindingKind::UnknownTerm => fault.term,
        _ => None,
    }
}

//! RDF against an ontology that is read as a closed world: what is not stated is false.

mod axioms;
mod checker;
mod world;

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::axioms::Axioms;
use self::world::World;
use super::{Finding, FindingKind, local_name};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};

/// A finding that still knows its terms in the data.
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

/// Checks terms, domains, ranges and cardinalities. An error is about the ontology.
pub fn validate_graph(data: &Graph, ontology: &Graph) -> Result<Vec<Finding>> {
    let axioms = Axioms(ontology);
    let mut subjects = ontology.rows().iter().map(|row| row[0]);
    if axioms.classes().is_empty() && !subjects.any(|term| axioms.property(term).is_some()) {
        return Err(Error::invalid("the ontology declares no class and no property"));
    }
    Ok(findings(data, faults(data, ontology, &|_| None)))
}

/// `rename` gives the ontology's IRI for one that the data spells differently.
pub fn faults(
    data: &Graph,
    ontology: &Graph,
    rename: &dyn Fn(&str) -> Option<String>,
) -> Vec<Fault> {
    World::new(data, Axioms(ontology), rename).faults()
}

/// An unknown term is reported at its first use, with the number of its uses.
pub fn findings(data: &Graph, faults: Vec<Fault>) -> Vec<Finding> {
    let unknown = |fault: &Fault| {
        let is_unknown = matches!(fault.kind, FindingKind::UnknownClass | FindingKind::UnknownTerm);
        fault.term.filter(|_| is_unknown)
    };
    let mut uses = FxHashMap::<TermId, usize>::default();
    faults.iter().filter_map(unknown).for_each(|term| *uses.entry(term).or_default() += 1);
    let finding = |fault: Fault| {
        let subject = data.term(fault.subject);
        let mut message = format!("{subject} {}", fault.problem);
        if let Some(term) = unknown(&fault) {
            let count = uses.remove(&term)?;
            message.extend((count > 1).then(|| format!(" (first of {count})")));
        }
        let class = data.objects(fault.subject, oxigraph::model::vocab::rdf::TYPE.as_str()).next();
        let class = class.and_then(|class| data.iri(class)).map(|iri| local_name(iri).to_owned());
        let finding =
            Finding { class, attribute: fault.property, ..Finding::new(fault.kind, message) };
        Some(finding.about(subject.as_ref()))
    };
    faults.into_iter().filter_map(finding).collect()
}

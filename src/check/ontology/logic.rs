//! Checks that need the reasoner: contradictions, and classes that can have no members.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::built_in::is_built_in;
use super::catalogue::{INCONSISTENT, UNSATISFIABLE_CLASS};
use super::report::Report;
use super::source::{Ontology, Row, declared, rows_with};
use crate::graph::inference::{Inference, Justification, Reasoner};
use crate::model::syntax::rdf::TermId;
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;

/// Further contradictions share one finding.
const MOST_CONTRADICTIONS: usize = 100;

pub fn check(ontology: &Ontology, report: &mut Report) -> Result<()> {
    if !report.wants(INCONSISTENT) && !report.wants(UNSATISFIABLE_CLASS) {
        return Ok(());
    }
    let mut reasoner = Reasoner::new(Inference::OwlRl);
    reasoner.state_graph(&ontology.all);
    reasoner.run(&Cancellation::new())?;
    if report.wants(INCONSISTENT) {
        check_consistency(ontology, &reasoner, report)?;
    }
    if report.wants(UNSATISFIABLE_CLASS) {
        check_classes(ontology, &mut reasoner, report)?;
    }
    Ok(())
}

/// Those triples of a justification that the file itself has.
fn own_rows(ontology: &Ontology, cause: &Justification) -> Vec<Row> {
    let rows = cause.triples.iter().filter_map(|triple| {
        let [subject, predicate, object] =
            triple.each_ref().map(|term| ontology.own.terms().find(term));
        Some([subject?, predicate?, object?])
    });
    rows.filter(|row| ontology.states(*row)).collect()
}

fn check_consistency(ontology: &Ontology, reasoner: &Reasoner, report: &mut Report) -> Result<()> {
    let mut reported = FxHashSet::default();
    let mut has_reported_imports = false;
    for (rule, mut cause) in Justification::of_contradictions(reasoner) {
        // The imports are not faulted one by one, but no ontology is sound on such a base.
        let is_imported = own_rows(ontology, &cause).is_empty();
        if is_imported && std::mem::replace(&mut has_reported_imports, true) {
            continue;
        }
        if reported.len() == MOST_CONTRADICTIONS {
            report.add(INCONSISTENT, None, "the ontology has further inconsistencies".to_owned());
            break;
        }
        cause.minimise_contradiction()?;
        if !reported.insert(cause.clone()) {
            continue;
        }
        // An individual is more often at fault than the axioms that it breaks.
        let subjects = own_rows(ontology, &cause).into_iter().map(|row| ontology.owner(row[0]));
        let subject = subjects.min_by_key(|term| {
            ontology.classes.contains(term)
                || ontology.properties.contains(term)
                || ontology.own.iri(*term).is_none()
        });
        let what = if is_imported { "the imports are" } else { "the ontology is" };
        let message = format!("{what} inconsistent, by the rule {rule}: {}", cause.text());
        report.add(INCONSISTENT, subject, message);
    }
    Ok(())
}

fn check_classes(ontology: &Ontology, reasoner: &mut Reasoner, report: &mut Report) -> Result<()> {
    let mut classes: BTreeSet<TermId> = declared(ontology.own, "owl:Class rdfs:Class");
    let axioms = rows_with(ontology.own, "rdfs:subClassOf owl:equivalentClass owl:disjointWith");
    classes.extend(axioms.map(|row| row[0]));
    // A deprecated class is often emptied on purpose.
    classes.retain(|class| {
        ontology.own.iri(*class).is_some_and(|iri| !is_built_in(iri))
            && !ontology.deprecated.contains(class)
    });
    for class in classes {
        if let Some(cause) = reasoner.why_empty(ontology.own.term(class).as_ref())?
            && !own_rows(ontology, &cause).is_empty()
        {
            let message = format!("{} can have no members: {}", ontology.show(class), cause.text());
            report.add(UNSATISFIABLE_CLASS, class, message);
        }
    }
    Ok(())
}

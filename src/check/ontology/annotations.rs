//! Checks the labels and definitions of the file's own terms, and what it says about itself.

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::{
    ANNOTATION_WHITESPACE, DUPLICATE_DEFINITION, DUPLICATE_LABEL, LABEL_WHITESPACE,
    MISSING_DEFINITION, MISSING_LABEL, MISSING_ONTOLOGY_DESCRIPTION, MISSING_ONTOLOGY_HEADER,
    MISSING_ONTOLOGY_LICENSE, MISSING_ONTOLOGY_TITLE, MULTIPLE_DEFINITIONS, MULTIPLE_LABELS,
    OntologyCheck,
};
use super::report::Report;
use super::source::{Ontology, ids};
use crate::graph::ifcowl::OWL;
use crate::model::syntax::rdf::TermId;

const LABELS: &str = "rdfs:label skos:prefLabel";
const DEFINITIONS: &str = "skos:definition obo:IAO_0000115";
/// These stand in for a definition, and a term may have several.
const DESCRIPTIONS: &str = "rdfs:comment dcterms:description dc:description";

pub fn check(ontology: &Ontology, report: &mut Report) {
    let mut terms = ontology.own_terms();
    check_whitespace(ontology, &terms, report);
    terms.retain(|term| !ontology.deprecated.contains(term));

    check_missing(ontology, &terms, MISSING_LABEL, "label", LABELS, report);
    check_multiple(ontology, &terms, MULTIPLE_LABELS, "labels", LABELS, report);
    check_duplicates(ontology, &terms, DUPLICATE_LABEL, "label", LABELS, report);

    let any_definition = format!("{DEFINITIONS} {DESCRIPTIONS}");
    check_missing(ontology, &terms, MISSING_DEFINITION, "definition", &any_definition, report);
    check_multiple(ontology, &terms, MULTIPLE_DEFINITIONS, "definitions", DEFINITIONS, report);
    check_duplicates(ontology, &terms, DUPLICATE_DEFINITION, "definition", DEFINITIONS, report);

    check_header(ontology, report);
}

/// The values of a term for the predicates, without texts that are blank.
fn texts(ontology: &Ontology, term: TermId, predicates: &[TermId]) -> Vec<TermId> {
    let mut values = ontology.values(term, predicates);
    values.retain(|value| {
        ontology.literal(*value).is_none_or(|text| !text.value().trim().is_empty())
    });
    values
}

fn check_missing(
    ontology: &Ontology,
    terms: &BTreeSet<TermId>,
    check: OntologyCheck,
    noun: &str,
    predicates: &str,
    report: &mut Report,
) {
    /// Where more terms than this all lack the annotation, it is a decision and one finding will do.
    const MOST_LISTED: usize = 20;
    let predicates = ids(&ontology.all, predicates);
    let lacking: Vec<_> = terms
        .iter()
        .copied()
        .filter(|term| texts(ontology, *term, &predicates).is_empty())
        .collect();
    if lacking.len() == terms.len() && terms.len() > MOST_LISTED {
        let message = format!("none of the {} classes and properties has a {noun}", terms.len());
        return report.add(check, None, message);
    }
    for term in lacking {
        report.add(check, term, format!("{} has no {noun}", ontology.show(term)));
    }
}

fn check_multiple(
    ontology: &Ontology,
    terms: &BTreeSet<TermId>,
    check: OntologyCheck,
    plural: &str,
    predicates: &str,
    report: &mut Report,
) {
    let predicates = ids(&ontology.all, predicates);
    for term in terms {
        let mut by_language = BTreeMap::<_, Vec<TermId>>::new();
        for predicate in &predicates {
            for value in texts(ontology, *term, &[*predicate]) {
                let language = ontology.literal(value).and_then(|text| text.language());
                by_language.entry((predicate, language)).or_default().push(value);
            }
        }
        for values in by_language.into_values().filter(|values| values.len() > 1) {
            let (name, values) = (ontology.show(*term), ontology.show_several(&values));
            report.add(
                check,
                *term,
                format!("{name} has several {plural} in one language: {values}"),
            );
        }
    }
}

/// A text is ambiguous among classes, and among properties with the same domain. Terms that are
/// stated to be equivalent may share it.
fn check_duplicates(
    ontology: &Ontology,
    terms: &BTreeSet<TermId>,
    check: OntologyCheck,
    noun: &str,
    predicates: &str,
    report: &mut Report,
) {
    let predicates = ids(&ontology.all, predicates);
    let domain = ids(&ontology.all, "rdfs:domain");
    let equivalences = ids(&ontology.all, "owl:equivalentClass owl:equivalentProperty");
    let are_equivalent = |first, second| {
        ontology.values(first, &equivalences).contains(&second)
            || ontology.values(second, &equivalences).contains(&first)
    };
    let mut holders = BTreeMap::<_, Vec<TermId>>::new();
    for term in terms {
        let kind = (ontology.classes.contains(term), ontology.values(*term, &domain));
        for text in texts(ontology, *term, &predicates) {
            let others = holders.entry((text, kind.clone())).or_default();
            if !others.iter().any(|other| other == term || are_equivalent(*other, *term)) {
                others.push(*term);
            }
        }
    }
    for ((text, _), terms) in holders.into_iter().filter(|(_, terms)| terms.len() > 1) {
        let (names, text) = (ontology.show_several(&terms), ontology.show(text));
        report.add(check, terms[1], format!("the {noun} {text} is that of several terms: {names}"));
    }
}

fn check_whitespace(ontology: &Ontology, terms: &BTreeSet<TermId>, report: &mut Report) {
    let labels = ids(ontology.own, LABELS);
    for &[term, predicate, value] in ontology.own.rows() {
        let Some(literal) = ontology.literal(value).filter(|_| terms.contains(&term)) else {
            continue;
        };
        let text = literal.value();
        let is_padded = text.trim() != text;
        let (check, fault) = if !labels.contains(&predicate) {
            // A long text in triple quotes often starts or ends with a line break.
            if !is_padded || text.contains('\n') {
                continue;
            }
            (ANNOTATION_WHITESPACE, "starts or ends with a space")
        } else if text.contains(['\n', '\r', '\t']) {
            (LABEL_WHITESPACE, "has a line break or a tab")
        } else if is_padded {
            (LABEL_WHITESPACE, "starts or ends with a space")
        } else {
            continue;
        };
        let [name, predicate, value] = [term, predicate, value].map(|term| ontology.show(term));
        report.add(check, term, format!("the {predicate} {value} of {name} {fault}"));
    }
}

fn check_header(ontology: &Ontology, report: &mut Report) {
    let own = ontology.own;
    let headers: Vec<_> = own.instances(&format!("{OWL}Ontology")).collect();
    let Some(&subject) = headers.first() else {
        return report.add(
            MISSING_ONTOLOGY_HEADER,
            None,
            "the file declares no owl:Ontology".to_owned(),
        );
    };
    let licences =
        "dcterms:license dcterms:rights dc:rights cc:license schema:license schemas:license";
    for (check, noun, predicates) in [
        (
            MISSING_ONTOLOGY_TITLE,
            "dcterms:title",
            "dcterms:title dc:title rdfs:label skos:prefLabel",
        ),
        (
            MISSING_ONTOLOGY_DESCRIPTION,
            "dcterms:description",
            &format!("{DESCRIPTIONS} dcterms:abstract"),
        ),
        (MISSING_ONTOLOGY_LICENSE, "dcterms:license", licences),
    ] {
        let predicates = ids(own, predicates);
        if headers.iter().all(|header| texts(ontology, *header, &predicates).is_empty()) {
            let message = format!("the ontology {} has no {noun}", ontology.show(subject));
            report.add(check, subject, message);
        }
    }
}

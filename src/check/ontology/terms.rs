//! Checks that the terms in use are declared, spelled right and not deprecated.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{NamedNodeRef, Term};
use rustc_hash::FxHashSet;

use super::built_in::{correction, distance, is_built_in, split};
use super::catalogue::{
    DEPRECATED_NOT_BOOLEAN, DEPRECATED_TERM, MISSPELT_TERM, REDEFINED_BUILT_IN,
    REPLACED_NOT_DEPRECATED, UNDECLARED_TERM,
};
use super::report::Report;
use super::source::{Ontology, Row, ids, rows_with};
use crate::graph::inference::show_term;
use crate::model::syntax::rdf::TermId;

/// The predicates whose subject and object are classes or properties.
const BETWEEN_TERMS: &str = "rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range \
    owl:equivalentClass owl:equivalentProperty owl:disjointWith owl:propertyDisjointWith \
    owl:inverseOf owl:complementOf owl:onProperty owl:onClass owl:onDataRange owl:onDatatype \
    owl:someValuesFrom owl:allValuesFrom owl:assertionProperty";
/// The predicates whose object is a list of classes or properties.
const TO_LIST_OF_TERMS: &str = "owl:unionOf owl:intersectionOf owl:disjointUnionOf \
    owl:propertyChainAxiom owl:hasKey owl:members";

pub fn check(ontology: &Ontology, report: &mut Report) {
    check_built_in_spelling(ontology, report);
    check_redefinitions(ontology, report);
    let uses = uses(ontology);
    check_declarations(ontology, &uses, report);
    check_deprecated_uses(ontology, &uses, report);
    check_deprecations(ontology, report);
}

/// Each term that the file uses as a class or a property, with the triple that does.
fn uses(ontology: &Ontology) -> Vec<(TermId, Row)> {
    let own = ontology.own;
    let is_a = ids(own, "rdf:type");
    let between_terms = ids(own, BETWEEN_TERMS);
    let to_list = ids(own, TO_LIST_OF_TERMS);
    let of_individuals = ids(own, "owl:AllDifferent");
    let mut uses = Vec::new();
    for &row @ [subject, predicate, object] in own.rows() {
        let mut terms = vec![predicate];
        if is_a.contains(&predicate) {
            terms.push(object);
        } else if between_terms.contains(&predicate) {
            terms.extend([subject, object]);
        } else if to_list.contains(&predicate)
            && !ontology.values(subject, &is_a).iter().any(|kind| of_individuals.contains(kind))
        {
            terms.push(subject);
            terms.extend(own.list(object).unwrap_or_default());
        }
        uses.extend(terms.into_iter().map(|term| (term, row)));
    }
    uses
}

fn show_iri(iri: &str) -> String {
    show_term(NamedNodeRef::new_unchecked(iri).into())
}

fn check_built_in_spelling(ontology: &Ontology, report: &mut Report) {
    let mut seen = FxHashSet::default();
    for row in ontology.own.rows() {
        for term in row {
            let iri = match ontology.own.term(*term) {
                Term::NamedNode(node) => node.as_str(),
                Term::Literal(literal) => literal.datatype().as_str(),
                _ => continue,
            };
            if seen.insert(iri)
                && let Some(right) = correction(iri)
            {
                let message = format!(
                    "{} is no term of RDF, RDFS, OWL or XSD; the nearest is {}",
                    show_iri(iri),
                    show_iri(&right)
                );
                report.add(MISSPELT_TERM, row[0], message);
            }
        }
    }
}

fn check_redefinitions(ontology: &Ontology, report: &mut Report) {
    let defining = "rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range owl:equivalentClass \
        owl:equivalentProperty owl:inverseOf owl:propertyChainAxiom";
    // OWL 2 allows axioms about these two.
    let ordinary = ids(ontology.own, "owl:Thing owl:Nothing");
    for row in rows_with(ontology.own, defining) {
        if ontology.own.iri(row[0]).is_some_and(is_built_in) && !ordinary.contains(&row[0]) {
            let [subject, predicate, object] = row.map(|term| ontology.show(term));
            let message = format!("{subject} {predicate} {object} redefines a built-in term");
            report.add(REDEFINED_BUILT_IN, row[0], message);
        }
    }
}

fn check_declarations(ontology: &Ontology, uses: &[(TermId, Row)], report: &mut Report) {
    let is_a = ids(&ontology.all, "rdf:type");
    let mut seen = FxHashSet::default();
    for &(term, [subject, ..]) in uses {
        if !seen.insert(term)
            || !ontology.is_in_known_namespace(term)
            || !ontology.values(term, &is_a).is_empty()
            || ontology.is_described_by_import(term)
        {
            continue;
        }
        let name = ontology.show(term);
        match nearest_declared(ontology, term) {
            Some(near) => {
                let near = ontology.show(near);
                let message = format!("{name} is not declared; the nearest is {near}");
                report.add(MISSPELT_TERM, subject, message);
            }
            None => {
                let message = format!("{name} is declared neither in the file nor in an import");
                report.add(UNDECLARED_TERM, subject, message);
            }
        }
    }
}

/// The declared term that an undeclared one is likely a slip for: one with nearly its name in its
/// namespace, or with its very name in another.
fn nearest_declared(ontology: &Ontology, term: TermId) -> Option<TermId> {
    let (namespace, local) = split(ontology.all.iri(term)?);
    let most_edits = (local.chars().count() / 4).min(2);
    let scored = ontology.classes.union(&ontology.properties).filter_map(|other| {
        let (other_namespace, other_local) = split(ontology.all.iri(*other)?);
        if other_namespace != namespace {
            return (other_local == local).then_some((1, 1, *other));
        }
        if other_local.len().abs_diff(local.len()) > 2 * most_edits {
            return None;
        }
        let edits = distance(local, other_local);
        (edits <= most_edits).then(|| (edits, strsim::osa_distance(local, other_local), *other))
    });
    scored.min().map(|(.., other)| other)
}

fn check_deprecated_uses(ontology: &Ontology, uses: &[(TermId, Row)], report: &mut Report) {
    // An old name is kept alive by making it equivalent to the new one.
    let equivalences = ids(ontology.own, "owl:equivalentClass owl:equivalentProperty");
    let mut seen = FxHashSet::default();
    for &(term, [subject, predicate, _]) in uses {
        if !ontology.deprecated.contains(&term) || equivalences.contains(&predicate) {
            continue;
        }
        let user = ontology.owner(subject);
        if !ontology.deprecated.contains(&user) && seen.insert((user, term)) {
            let message = format!(
                "{} uses {}, which is deprecated",
                ontology.show(user),
                ontology.show(term)
            );
            report.add(DEPRECATED_TERM, user, message);
        }
    }
}

fn check_deprecations(ontology: &Ontology, report: &mut Report) {
    for [term, _, value] in rows_with(ontology.own, "owl:deprecated") {
        if ontology.literal(value).is_none_or(|literal| literal.datatype() != xsd::BOOLEAN) {
            let (name, value) = (ontology.show(term), ontology.show(value));
            let message = format!("{name} has owl:deprecated {value}, which is no xsd:boolean");
            report.add(DEPRECATED_NOT_BOOLEAN, term, message);
        }
    }
    for [term, _, successor] in rows_with(ontology.own, "dcterms:isReplacedBy obo:IAO_0100001") {
        let is_term = ontology.classes.contains(&term) || ontology.properties.contains(&term);
        if is_term && !ontology.deprecated.contains(&term) {
            let (name, successor) = (ontology.show(term), ontology.show(successor));
            let message = format!("{name} is replaced by {successor}, but is not deprecated");
            report.add(REPLACED_NOT_DEPRECATED, term, message);
        }
    }
}

//! Checks for cycles among classes and properties, and for doubtful equivalences.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{
    EQUIVALENCE_WITHOUT_GENUS, EQUIVALENT_CLASSES, MULTIPLE_EQUIVALENCES, OntologyCheck,
    SUBCLASS_CYCLE, SUBPROPERTY_CYCLE,
};
use super::report::Report;
use super::source::{Ontology, ids, rows_with};
use crate::model::syntax::rdf::TermId;

pub fn check(ontology: &Ontology, report: &mut Report) {
    check_cycles(ontology, SUBCLASS_CYCLE, "rdfs:subClassOf", "owl:equivalentClass", report);
    check_cycles(
        ontology,
        SUBPROPERTY_CYCLE,
        "rdfs:subPropertyOf",
        "owl:equivalentProperty",
        report,
    );
    check_equivalences(ontology, report);
}

/// Reports a shortest cycle through each of the file's steps that is in none reported so far. A step
/// between terms that are stated to be equivalent is meant, and does not count.
fn check_cycles(
    ontology: &Ontology,
    check: OntologyCheck,
    relation: &str,
    equivalence: &str,
    report: &mut Report,
) {
    let equivalent: FxHashSet<_> = rows_with(&ontology.all, equivalence)
        .flat_map(|[first, _, second]| [(first, second), (second, first)])
        .collect();
    let steps: Vec<_> = rows_with(&ontology.all, relation)
        .filter(|row| !equivalent.contains(&(row[0], row[2])))
        .collect();
    let mut parents = FxHashMap::<TermId, Vec<TermId>>::default();
    for [child, _, parent] in &steps {
        parents.entry(*child).or_default().push(*parent);
    }
    let mut in_cycle = FxHashSet::default();
    for step @ [child, _, parent] in steps {
        if !ontology.states(step) || in_cycle.contains(&child) && in_cycle.contains(&parent) {
            continue;
        }
        let Some(path) = shortest_path(&parents, parent, child) else { continue };
        in_cycle.extend(path.iter().copied());
        let names: Vec<_> =
            [child].into_iter().chain(path).map(|term| ontology.show(term)).collect();
        report.add(check, child, format!("{relation} runs in a circle: {}", names.join(", ")));
    }
}

/// A breadth-first search. The path has both ends.
fn shortest_path(
    parents: &FxHashMap<TermId, Vec<TermId>>,
    start: TermId,
    end: TermId,
) -> Option<Vec<TermId>> {
    let mut reached_from = FxHashMap::from_iter([(start, None)]);
    let mut open = VecDeque::from([start]);
    while let Some(term) = open.pop_front() {
        if term == end {
            let mut path: Vec<_> =
                std::iter::successors(Some(end), |at| reached_from[at]).collect();
            path.reverse();
            return Some(path);
        }
        for parent in parents.get(&term).into_iter().flatten() {
            if let Entry::Vacant(entry) = reached_from.entry(*parent) {
                entry.insert(Some(term));
                open.push_back(*parent);
            }
        }
    }
    None
}

fn check_equivalences(ontology: &Ontology, report: &mut Report) {
    let mut current = ontology.own_terms();
    current.retain(|term| !ontology.deprecated.contains(term));
    let on_property = ids(&ontology.all, "owl:onProperty");
    let mut pairs = BTreeSet::new();
    let mut expression_counts = BTreeMap::<TermId, usize>::new();
    for [class, _, other] in rows_with(ontology.own, "owl:equivalentClass") {
        if !current.contains(&class) {
            continue;
        }
        let name = ontology.show(class);
        if ontology.own.term(other).is_blank_node() {
            *expression_counts.entry(class).or_default() += 1;
            if let Some(property) = ontology.values(other, &on_property).first() {
                let property = ontology.show(*property);
                let message = format!(
                    "{name} is equivalent to a restriction on {property} alone, so it takes in things of any kind"
                );
                report.add(EQUIVALENCE_WITHOUT_GENUS, class, message);
            }
        } else if class != other
            && current.contains(&other)
            && pairs.insert((class.min(other), class.max(other)))
        {
            let message =
                format!("{name} and {} are two names for one class", ontology.show(other));
            report.add(EQUIVALENT_CLASSES, class, message);
        }
    }
    for (class, count) in expression_counts.into_iter().filter(|(_, count)| *count > 1) {
        let message =
            format!("{} is equivalent to {count} class expressions", ontology.show(class));
        report.add(MULTIPLE_EQUIVALENCES, class, message);
    }
}

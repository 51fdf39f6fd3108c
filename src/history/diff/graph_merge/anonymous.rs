//! Finds the blank nodes whose two versions must not be blended.
//!
//! A blank node has its label from matching. If one side has changed most of what was said about
//! it, that side may as well have removed it and added another, to which the other side's edit
//! would not apply.

use oxigraph::model::TermRef;
use oxigraph::model::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::versions::{BASE, OURS, THEIRS, Versions};
use crate::model::identity::is_identifying;
use crate::model::syntax::rdf::{Graph, TermId};

/// A predicate and an object.
type Statement<'a> = (&'a str, TermRef<'a>);

/// Why a blank node conflicts.
pub enum Doubt {
    /// This side may have replaced it, and the other has changed it.
    Replaced(usize),
    /// Both sides have added it, with different statements.
    Rivals,
    /// Both sides have replaced one of its properties, each by another.
    Rewritten,
}

/// Returns the blank nodes that conflict as wholes, sorted by label.
pub fn doubtful_nodes<'a>(versions: &Versions<'a>) -> Vec<(TermRef<'a>, Doubt)> {
    let graphs = versions.graphs;
    let ours = graphs[OURS];
    let edited = [OURS, THEIRS].map(|side| edited_nodes(graphs[BASE], graphs[side]));
    let only_objects = graphs.map(only_objects);
    let mut found = Vec::new();
    for node in (0..ours.terms().len() as TermId).map(|id| ours.term(id).as_ref()) {
        if !node.is_blank_node() || !edited.iter().all(|nodes| nodes.contains(&node)) {
            continue;
        }
        let [base, ours, theirs] = graphs.map(|graph| statements(graph, node));
        let is_cell = ours.iter().any(|(predicate, _)| *predicate == rdf::FIRST.as_str());
        if is_cell || ours.is_empty() || theirs.is_empty() || ours == theirs {
            continue;
        }
        if base.is_empty() {
            found.push((node, Doubt::Rivals));
            continue;
        }
        if are_rival_rewrites([&base, &ours, &theirs]) {
            found.push((node, Doubt::Rewritten));
            continue;
        }
        let is_replaced = |side: usize, new: &FxHashSet<Statement>| {
            let has_own_place = [BASE, side].iter().all(|at| only_objects[*at].contains(&node));
            !is_recognisable(&base, new, has_own_place)
        };
        for (side, new) in [(OURS, &ours), (THEIRS, &theirs)] {
            if is_replaced(side, new) {
                found.push((node, Doubt::Replaced(side)));
                break;
            }
        }
    }
    found.sort_by_cached_key(|(node, _)| node.to_string());
    found
}

/// Returns whether both sides have dropped a predicate, and each has one that nobody else has.
fn are_rival_rewrites(versions: [&FxHashSet<Statement>; 3]) -> bool {
    let predicates = versions
        .map(|statements| FxHashSet::from_iter(statements.iter().map(|(predicate, _)| *predicate)));
    let is_unique =
        |predicate: &&str| predicates.iter().filter(|own| own.contains(predicate)).count() == 1;
    predicates.iter().all(|own| own.iter().any(is_unique))
}

/// Returns whether a graph says what a node is about, as a restriction names its property.
pub fn has_topic(graph: &Graph, node: TermRef) -> bool {
    statements(graph, node).iter().any(|(predicate, _)| is_identifying(predicate))
}

/// Returns whether a node is surely the same after an edit: it is about the same thing, or else it
/// has a place of its own, or at least half of its statements are left.
fn is_recognisable(
    old: &FxHashSet<Statement>,
    new: &FxHashSet<Statement>,
    has_own_place: bool,
) -> bool {
    let mut topic = old.iter().filter(|(predicate, _)| is_identifying(predicate)).peekable();
    if topic.peek().is_some() {
        return topic.all(|statement| new.contains(statement));
    }
    let kept = old.intersection(new).filter(|(predicate, _)| *predicate != rdf::TYPE.as_str());
    has_own_place || kept.count() >= old.difference(new).count()
}

fn statements<'a>(graph: &'a Graph, node: TermRef) -> FxHashSet<Statement<'a>> {
    let Some(id) = graph.terms().find(node) else { return FxHashSet::default() };
    let rows = graph.rows()[graph.about(id)].iter();
    rows.map(|row| (graph.iri(row[1]).unwrap_or_default(), graph.term(row[2]).as_ref())).collect()
}

/// Returns the blank nodes that are the only object which some subject has for some predicate.
fn only_objects(graph: &Graph) -> FxHashSet<TermRef<'_>> {
    let first = graph.terms().find(rdf::FIRST);
    let properties = graph.rows().chunk_by(|a, b| a[..2] == b[..2]);
    let only = properties.filter(|rows| rows.len() == 1 && Some(rows[0][1]) != first);
    only.map(|rows| graph.term(rows[0][2]).as_ref()).filter(TermRef::is_blank_node).collect()
}

/// Returns the blank nodes about which a side says other things than the base, and those above.
fn edited_nodes<'a>(base: &'a Graph, side: &'a Graph) -> FxHashSet<TermRef<'a>> {
    let mut parents = FxHashMap::<TermRef, Vec<TermRef>>::default();
    let mut todo = Vec::new();
    for (graph, other) in [(base, side), (side, base)] {
        for triple in graph.triples().filter(|triple| triple.subject.is_blank_node()) {
            if triple.object.is_blank_node() {
                parents.entry(triple.object).or_default().push(triple.subject.into());
            }
            if !other.contains(triple) {
                todo.push(triple.subject.into());
            }
        }
    }
    let mut edited = FxHashSet::default();
    while let Some(node) = todo.pop() {
        if edited.insert(node) {
            todo.extend(parents.remove(&node).unwrap_or_default());
        }
    }
    edited
}

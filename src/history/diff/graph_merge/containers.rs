//! Carries decisions up and down the tree of a rule file, so that every part that is kept has a
//! container.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{NamedNodeRef, TermRef};
use serde_json::Value as Json;

use super::versions::{BASE, Decisions, OURS, THEIRS, Versions, contained_class, other_side};
use crate::history::diff::terms::{local_name, term_to_json};
use crate::history::model_diff::{ConflictKind, ConflictResolver};
use crate::model::syntax::rdf::Graph;

/// For each owner, such as a concept, the owner that contains it in one version.
type Containers<'v> = BTreeMap<&'v str, &'v str>;

/// Adds the decisions that follow from those made so far, and reports cycles of containers.
pub fn keep_connected<'v>(
    versions: &'v Versions,
    decisions: &mut Decisions<'v>,
    resolver: &mut ConflictResolver,
) {
    let containers = [BASE, OURS, THEIRS].map(|side| containers_in(versions, side));
    break_cycles(versions, &containers, decisions, resolver);
    let chosen = decisions.clone();
    follow_deletions(versions, &containers, decisions);
    for side in [OURS, THEIRS] {
        restore_needed(versions, side, &containers[side], &chosen, decisions);
    }
}

fn containers_in<'v>(versions: &'v Versions, side: usize) -> Containers<'v> {
    let mut containers = Containers::new();
    for triple in versions.containment[side].values() {
        if versions.nests_owners(*triple)
            && let Some(inner) = versions.owner(triple.object)
            && let Some(outer) = versions.owner(triple.subject.into())
        {
            containers.insert(inner, outer);
        }
    }
    containers
}

fn exists(versions: &Versions, side: usize, owner: &str) -> bool {
    versions.describes(side, TermRef::from(NamedNodeRef::new_unchecked(owner)))
}

/// Reports a conflict for each cycle of containers that the merge would make, and takes the whole
/// cycle from one side. Otherwise two templates that the sides have moved into each other would
/// both drop out of the file.
fn break_cycles<'v>(
    versions: &Versions,
    containers: &[Containers<'v>; 3],
    decisions: &mut Decisions<'v>,
    resolver: &mut ConflictResolver,
) {
    for &start in containers[BASE].keys() {
        let merged_container = |owner: &&str| {
            let moved = containers[OURS].get(owner) != containers[BASE].get(owner);
            let side = decisions.get(owner).copied().unwrap_or(if moved { OURS } else { THEIRS });
            containers[side].get(owner).copied()
        };
        let mut seen = BTreeSet::new();
        let mut chain = std::iter::successors(Some(start), merged_container);
        let first_repeated = chain.find(|owner| !seen.insert(*owner));
        if first_repeated == Some(start) {
            let values = containers
                .each_ref()
                .map(|all| all.get(start).map_or(Json::Null, |iri| format!("<{iri}>").into()));
            let side =
                versions.resolve(resolver, start, ConflictKind::BothModified, "container", values);
            decisions.extend(seen.into_iter().map(|owner| (owner, side)));
        }
    }
}

/// Extends each decision for a deletion to the owners that the other side has in the deleted part.
fn follow_deletions<'v>(
    versions: &Versions,
    containers: &[Containers<'v>; 3],
    decisions: &mut Decisions<'v>,
) {
    let mut pending: Vec<_> = decisions.clone().into_iter().collect();
    while let Some((deleted, side)) = pending.pop() {
        if exists(versions, side, deleted) {
            continue;
        }
        for (&inner, &outer) in &containers[other_side(side)] {
            if outer == deleted && !decisions.contains_key(inner) {
                decisions.insert(inner, side);
                pending.push((inner, side));
            }
        }
    }
}

/// Brings back what the owners that are taken from `side` need and the other side lacks: their
/// containers, and what they refer to. `chosen` has the decisions that came from conflicts. Only
/// the need for a container overrides one of those.
fn restore_needed<'v>(
    versions: &'v Versions,
    side: usize,
    containers: &Containers<'v>,
    chosen: &Decisions,
    decisions: &mut Decisions<'v>,
) {
    let mut pending: Vec<_> =
        decisions.iter().filter(|(_, taken)| **taken == side).map(|(owner, _)| *owner).collect();
    if pending.is_empty() {
        return;
    }
    let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
    for triple in
        versions.graphs[side].triples().filter(|triple| !versions.is_order_triple(*triple))
    {
        let (topic, target) = versions.topic_and_target(triple);
        if let Some((user, used)) = versions.owner(topic).zip(versions.owner(target))
            && (!chosen.contains_key(used) || containers.get(user) == Some(&used))
        {
            uses.entry(user).or_default().insert(used);
        }
    }
    while let Some(owner) = pending.pop() {
        for used in uses.remove(owner).unwrap_or_default() {
            if exists(versions, side, used) && !exists(versions, other_side(side), used) {
                decisions.insert(used, side);
                pending.push(used);
            }
        }
    }
}

/// Removes each newly empty wrapper whose container also has parts of the kind that it wraps.
///
/// An empty wrapper such as `<Concepts/>` is a part of its own, while a filled one is not. Where
/// one side has emptied it and the other has added to it, the result would have the wrapper twice.
pub fn without_refilled_wrappers(versions: &Versions, merged: &Graph) -> Graph {
    let parts = || merged.triples().filter_map(|triple| Some((triple, contained_class(triple)?)));
    let mut refilled = Vec::new();
    for (wrapper, class) in parts() {
        if class != "Element" || versions.has(BASE, wrapper) {
            continue;
        }
        let Some(wrapped) = wrapped_class(merged, wrapper.object) else { continue };
        let mut siblings = parts().filter(|(part, _)| part.subject == wrapper.subject);
        if siblings.any(|(_, class)| class.to_lowercase().ends_with(&wrapped)) {
            refilled.push(wrapper.object);
        }
    }
    merged
        .triples()
        .filter(|t| !refilled.contains(&t.subject.into()) && !refilled.contains(&t.object))
        .collect()
}

/// Returns what an empty wrapper is for, in lower case: `template` for `<SubTemplates/>`. Returns
/// `None` if the element has more than a name, or if its name is no plural.
fn wrapped_class(graph: &Graph, element: TermRef) -> Option<String> {
    let rows = &graph.rows()[graph.about(graph.terms().find(element)?)];
    let mut values = rows.iter().filter_map(|&[_, predicate, object]| {
        let property = local_name(graph.iri(predicate)?);
        (!["type", "isElementOf"].contains(&property)).then_some((property, object))
    });
    let (property, name) = values.next()?;
    if property != "xmlName" || values.next().is_some() {
        return None;
    }
    let name = term_to_json(graph.term(name));
    let singular = name.as_str()?.trim_start_matches("Sub").strip_suffix('s')?;
    Some(singular.to_lowercase())
}

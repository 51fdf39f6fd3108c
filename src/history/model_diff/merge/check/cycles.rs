//! Finds the cycles among entities that must form a hierarchy or a sequence.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Flaw, part, tie};
use crate::history::model_diff::compare::Version;
use crate::history::model_diff::merge::rulings::Aspect;
use crate::model::entities::{EntityId, Role};
use crate::support::hash::{self, mix};

/// The relationships that may not be cyclic, with their subtypes, and what a cycle would mean.
/// Those with one meaning may not form a cycle together either. The others connect equals.
const ACYCLIC: [(&str, &str); 8] = [
    ("IFCRELDECOMPOSES", PART_OF_ITSELF),
    ("IFCRELVOIDSELEMENT", PART_OF_ITSELF),
    ("IFCRELPROJECTSELEMENT", PART_OF_ITSELF),
    ("IFCRELFILLSELEMENT", PART_OF_ITSELF),
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", PART_OF_ITSELF),
    ("IFCRELSEQUENCE", "it comes after itself"),
    ("IFCRELASSIGNS", "it is assigned to itself"),
    ("IFCRELDEFINES", "it is defined by itself"),
];
const PART_OF_ITSELF: &str = "it is a part of itself";

/// An arrow from one entity to another.
#[derive(Clone, Copy)]
struct Edge {
    from: EntityId,
    to: EntityId,
    /// The relationship that states it, or `None` if `from` refers to `to`.
    relationship: Option<EntityId>,
}

pub(super) fn flaws(version: &Version) -> Vec<Flaw> {
    let mut flaws = Vec::new();
    for ((message, _), edges) in edges_by_meaning(version) {
        for cycle in edges_on_cycles(&edges) {
            let members = cycle.iter().map(|edge| edge.from);
            let Some(id) = members.clone().min_by_key(|id| version.name(*id)) else { continue };
            let keys = members.map(|id| mix(hash::text(version.name(id)), hash::text(message)));
            let mut scope = Vec::new();
            for edge in &cycle {
                match edge.relationship {
                    Some(relationship) => scope.extend(tie(version, relationship, edge.from)),
                    None => scope.push(part(version, edge.from, Aspect::Whole)),
                }
            }
            let flaw = Flaw::new(version, id, "", message.to_owned(), scope);
            flaws.push(Flaw { keys: keys.collect(), ..flaw });
        }
    }
    flaws
}

/// Returns the graphs that must have no cycles, each under its meaning. Assignments have a graph
/// for each class, since a task may well be assigned to a product that is assigned to the task.
fn edges_by_meaning<'a>(version: &Version<'a>) -> BTreeMap<(&'static str, &'a str), Vec<Edge>> {
    let model = version.model();
    let mut graphs = BTreeMap::<_, Vec<Edge>>::new();
    for id in model.ids().filter(|id| model.role(*id) == Role::Relationship) {
        let Some((class, message)) = ACYCLIC.iter().find(|(class, _)| model.is_a(id, class)) else {
            continue;
        };
        let ends = |prefix: &str| -> Vec<_> {
            let values = model.values(id).enumerate();
            let named = values.filter(|(_, value)| value.references().next().is_some());
            let named = named.filter(|(at, _)| model.attribute_name(id, *at).starts_with(prefix));
            let ends = named.flat_map(|(_, value)| value.references());
            ends.filter(|end| model.role(*end) == Role::Object).collect()
        };
        let kind = if *class == "IFCRELASSIGNS" { &*model.class(id).keyword } else { "" };
        for to in ends("Relating") {
            let edges =
                ends("Related").into_iter().map(|from| Edge { from, to, relationship: Some(id) });
            graphs.entry((*message, kind)).or_default().extend(edges);
        }
    }
    for &from in version.fingerprints.structure.cyclic() {
        if model.role(from) == Role::Resource {
            let is_placement = model.is_a(from, "IFCOBJECTPLACEMENT");
            let message = if is_placement {
                "its placement is relative to itself"
            } else {
                "it contains itself"
            };
            let edges = model.references(from).map(|to| Edge { from, to, relationship: None });
            graphs.entry((message, "")).or_default().extend(edges);
        }
    }
    graphs
}

/// Returns the edges within each strongly connected component, by Kosaraju's algorithm.
fn edges_on_cycles(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let mut successors = FxHashMap::<EntityId, Vec<EntityId>>::default();
    let mut predecessors = FxHashMap::<EntityId, Vec<EntityId>>::default();
    for edge in edges {
        successors.entry(edge.from).or_default().push(edge.to);
        predecessors.entry(edge.to).or_default().push(edge.from);
    }
    let mut finished = Vec::new();
    let mut visited = FxHashSet::default();
    for edge in edges {
        let mut path = Vec::from_iter(visited.insert(edge.from).then_some(edge.from));
        while let Some(&node) = path.last() {
            match successors.get_mut(&node).and_then(Vec::pop) {
                Some(next) if visited.insert(next) => path.push(next),
                Some(_) => {}
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut components = FxHashMap::default();
    for root in finished.into_iter().rev() {
        let mut todo = vec![root];
        while let Some(node) = todo.pop() {
            if visited.remove(&node) {
                components.insert(node, root);
                todo.extend(predecessors.remove(&node).unwrap_or_default());
            }
        }
    }
    let mut cycles = BTreeMap::<EntityId, Vec<Edge>>::new();
    for edge in edges.iter().filter(|edge| components[&edge.from] == components[&edge.to]) {
        cycles.entry(components[&edge.from]).or_default().push(*edge);
    }
    cycles.into_values().collect()
}

//! The three graphs of a merge, with the owner and the container of each subject.

use std::collections::BTreeMap;

use oxigraph::model::{TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use crate::check::rules::is_rule_graph;
use crate::graph::sparql::{IDS, MVD};
use crate::history::diff::resources::{Location, Owners, describe_resource, property_path};
use crate::history::model_diff::{Conflict, ConflictKind, ConflictResolver, Side};
use crate::model::syntax::rdf::Graph;

// The positions of the versions in each array of three. A `side` is one of these.
pub const BASE: usize = 0;
pub const OURS: usize = 1;
pub const THEIRS: usize = 2;

/// Returns `THEIRS` for `OURS`, and `OURS` for `THEIRS`.
pub fn other_side(side: usize) -> usize {
    OURS + THEIRS - side
}

/// For each owner that a conflict has affected, the side that all its triples are taken from.
pub type Decisions<'a> = BTreeMap<&'a str, usize>;

/// The base, ours and theirs. The same part or blank node has the same name in all three.
pub struct Versions<'a> {
    pub graphs: [&'a Graph; 3],
    pub are_rules: bool,
    /// The location of each subject, in the first version that has the subject.
    locations: FxHashMap<TermRef<'a>, Location>,
    /// For each version, the containment triples of a rule file by the part that is contained.
    pub containment: [FxHashMap<TermRef<'a>, TripleRef<'a>>; 3],
}

/// Returns the local name of a triple's predicate, if it is a term of mvdOWL or IDS.
fn rule_property(triple: TripleRef<'_>) -> Option<&str> {
    [MVD, IDS].into_iter().find_map(|namespace| triple.predicate.as_str().strip_prefix(namespace))
}

/// Returns the class of the contained part, if this is a containment triple: `Concept` for the
/// predicate `hasConcept`.
pub fn contained_class(triple: TripleRef<'_>) -> Option<&str> {
    rule_property(triple)?.strip_prefix("has").filter(|_| !triple.object.is_literal())
}

/// Gives the far cells of a long list the owner of its head. The search for an owner stops after
/// some steps, at a blank node that has an owner itself.
fn join_long_chains(locations: &mut FxHashMap<TermRef, Location>) {
    let blanks = locations.iter().filter(|(subject, _)| subject.is_blank_node());
    let mut owners: BTreeMap<_, _> =
        blanks.map(|(node, location)| (node.to_string(), location.owner.clone())).collect();
    for start in owners.keys().cloned().collect::<Vec<_>>() {
        let mut chain = FxHashSet::default();
        let mut owner = start;
        while let Some(next) = owners.get(&owner)
            && chain.insert(owner.clone())
        {
            owner = next.clone();
        }
        owners.extend(chain.into_iter().map(|node| (node, owner.clone())));
    }
    for location in locations.values_mut() {
        if let Some(owner) = owners.get(&location.owner) {
            location.owner.clone_from(owner);
        }
    }
}

impl<'a> Versions<'a> {
    pub fn of(graphs: [&'a Graph; 3]) -> Self {
        let are_rules = graphs.into_iter().any(is_rule_graph);
        let mut locations = FxHashMap::default();
        for graph in graphs {
            let owners = Owners::new(graph, are_rules);
            for (triple, row) in graph.triples().zip(graph.rows()) {
                locations.entry(triple.subject.into()).or_insert_with(|| owners.locate(row[0]));
            }
        }
        join_long_chains(&mut locations);
        let containment = graphs.map(|graph| {
            let triples =
                graph.triples().filter(|triple| are_rules && contained_class(*triple).is_some());
            triples.map(|triple| (triple.object, triple)).collect()
        });
        Self { graphs, are_rules, locations, containment }
    }

    /// Returns the owner of a term that is a subject in any version.
    pub fn owner(&self, term: TermRef<'a>) -> Option<&str> {
        self.locations.get(&term).map(|location| location.owner.as_str())
    }

    /// Returns the path from a subject's owner to one of the subject's properties.
    pub fn path(&self, subject: TermRef<'a>, property: &str) -> String {
        let above = self.locations.get(&subject).map_or("", |location| &location.path);
        property_path(above, property)
    }

    pub fn has(&self, side: usize, triple: TripleRef) -> bool {
        self.graphs[side].contains(triple)
    }

    /// Whether a version has triples with this subject.
    pub fn describes(&self, side: usize, term: TermRef) -> bool {
        let graph = self.graphs[side];
        graph.terms().find(term).is_some_and(|id| !graph.about(id).is_empty())
    }

    /// Returns the side that has deleted a resource of the base, or `OURS` if both have.
    pub fn deleting_side(&self, term: TermRef) -> Option<usize> {
        let mut sides = [OURS, THEIRS].into_iter();
        sides.find(|side| self.describes(BASE, term) && !self.describes(*side, term))
    }

    /// Whether the triple says which sibling a part of a rule file follows.
    pub fn is_order_triple(&self, triple: TripleRef<'a>) -> bool {
        rule_property(triple) == Some("follows")
            && self.containment.iter().any(|parts| parts.contains_key(&triple.subject.into()))
    }

    /// Whether the triple puts one owner, such as a concept, into another.
    pub fn nests_owners(&self, triple: TripleRef<'a>) -> bool {
        self.are_rules
            && contained_class(triple).is_some()
            && self
                .owner(triple.object)
                .is_some_and(|owner| Some(owner) != self.owner(triple.subject.into()))
    }

    /// Returns what a triple is about, and what it refers to. These are its subject and its object,
    /// unless the triple nests owners. That a root has a concept is about the concept, so that the
    /// triple is kept or dropped with the concept, whatever is decided for the root.
    pub fn topic_and_target(&self, triple: TripleRef<'a>) -> (TermRef<'a>, TermRef<'a>) {
        let subject = triple.subject.into();
        let object = triple.object;
        if self.nests_owners(triple) { (object, subject) } else { (subject, object) }
    }

    /// Reports a conflict about an owner, and returns the side that the merge goes on with.
    pub fn resolve(
        &self,
        resolver: &mut ConflictResolver,
        owner: &str,
        kind: ConflictKind,
        path: &str,
        values: [Json; 3],
    ) -> usize {
        let about = self.graphs.iter().find_map(|graph| describe_resource(graph, owner));
        let (class, name) = about
            .as_ref()
            .map_or(("Resource", None), |about| (&about.class, about.name.as_deref()));
        match resolver.decide(Conflict::about_resource(owner, class, name, kind, path, values)) {
            Side::Ours => OURS,
            Side::Theirs => THEIRS,
        }
    }
}

//! The three graphs of a merge, and what belongs to what in them.

use std::collections::BTreeMap;

use oxigraph::model::{TermRef, TripleRef};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use crate::graph::sparql::{IDS, MVD};
use crate::history::diff::resources::{Owners, described};
use crate::history::model_diff::{Conflict, ConflictKind, ConflictResolver, Side};
use crate::model::syntax::rdf::Graph;

pub const BASE: usize = 0;
pub const OURS: usize = 1;
pub const THEIRS: usize = 2;

pub fn other(side: usize) -> usize {
    OURS + THEIRS - side
}

/// For some owners, the side that all their triples are taken from.
pub type Decisions<'a> = BTreeMap<&'a str, usize>;

pub struct Versions<'a> {
    pub graphs: [&'a Graph; 3],
    pub are_rules: bool,
    /// For each subject, the template, concept or resource that it is a part of, and the path.
    places: FxHashMap<TermRef<'a>, (String, String)>,
    /// For each part of a rule file, the triple by which its container has it.
    pub holders: [FxHashMap<TermRef<'a>, TripleRef<'a>>; 3],
}

/// The name of a triple's predicate, if it is a term of a rule language.
fn rule_term(triple: TripleRef<'_>) -> Option<&str> {
    [MVD, IDS].into_iter().find_map(|namespace| triple.predicate.as_str().strip_prefix(namespace))
}

/// The class of the part that a triple gives to its subject.
pub fn held_class(triple: TripleRef<'_>) -> Option<&str> {
    rule_term(triple)?.strip_prefix("has").filter(|_| !triple.object.is_literal())
}

impl<'a> Versions<'a> {
    pub fn of(graphs: [&'a Graph; 3]) -> Self {
        let are_rules = graphs.into_iter().any(crate::check::rules::is_rule_graph);
        let mut places = FxHashMap::default();
        for graph in graphs {
            let owners = Owners::new(graph, are_rules);
            for (triple, row) in graph.triples().zip(graph.rows()) {
                places.entry(triple.subject.into()).or_insert_with(|| owners.of(row[0]));
            }
        }
        let holders = graphs.map(|graph| {
            let held = graph.triples().filter(|triple| are_rules && held_class(*triple).is_some());
            held.map(|triple| (triple.object, triple)).collect()
        });
        Self { graphs, are_rules, places, holders }
    }

    pub fn owner(&self, term: TermRef<'a>) -> Option<&str> {
        self.places.get(&term).map(|(owner, _)| owner.as_str())
    }

    /// The way from a subject's owner to one of its properties.
    pub fn path(&self, subject: TermRef<'a>, property: &str) -> String {
        let above = self.places.get(&subject).map_or("", |(_, path)| path);
        format!("{above}.{property}").trim_start_matches(['.', '/']).to_owned()
    }

    pub fn has(&self, side: usize, triple: TripleRef) -> bool {
        self.graphs[side].contains(triple)
    }

    pub fn describes(&self, side: usize, term: TermRef) -> bool {
        let graph = self.graphs[side];
        graph.terms().find(term).is_some_and(|id| !graph.about(id).is_empty())
    }

    /// A side that has deleted the resource.
    pub fn deleter(&self, term: TermRef) -> Option<usize> {
        let mut sides = [OURS, THEIRS].into_iter();
        sides.find(|side| self.describes(BASE, term) && !self.describes(*side, term))
    }

    /// Whether the triple says which sibling a part of a rule file follows.
    pub fn is_order(&self, triple: TripleRef<'a>) -> bool {
        rule_term(triple) == Some("follows")
            && self.holders.iter().any(|held| held.contains_key(&triple.subject.into()))
    }

    /// Whether the triple puts one owner, such as a concept, into another.
    pub fn nests_owners(&self, triple: TripleRef<'a>) -> bool {
        self.are_rules
            && held_class(triple).is_some()
            && self
                .owner(triple.object)
                .is_some_and(|owner| Some(owner) != self.owner(triple.subject.into()))
    }

    /// What a triple is about, and what it refers to. That a root has a concept is about the
    /// concept, so that it comes and goes with the concept whatever is decided for the root.
    pub fn ends(&self, triple: TripleRef<'a>) -> (TermRef<'a>, TermRef<'a>) {
        let (subject, object) = (triple.subject.into(), triple.object);
        if self.nests_owners(triple) { (object, subject) } else { (subject, object) }
    }

    /// Reports a conflict, and returns the side to go on with.
    pub fn ask(
        &self,
        referee: &mut ConflictResolver,
        owner: &str,
        kind: ConflictKind,
        path: &str,
        values: [Json; 3],
    ) -> usize {
        let about = self.graphs.iter().find_map(|graph| described(graph, owner));
        let (class, name) = about
            .as_ref()
            .map_or(("Resource", None), |about| (&about.class, about.name.as_deref()));
        match referee.decide(Conflict::about_resource(owner, class, name, kind, path, values)) {
            Side::Ours => OURS,
            Side::Theirs => THEIRS,
        }
    }
}

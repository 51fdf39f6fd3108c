//! Sums up the changed triples of a graph by the resources that people think in.
//!
//! Each subject has an *owner*, under which its changes are listed. In a rule file that is the
//! nearest template, concept or the like that the subject is a part of. In other RDF an IRI is its
//! own owner. A blank node has the owner of the nearest IRI that leads to it.

use std::collections::BTreeMap;

use oxigraph::model::BlankNodeRef;
use oxigraph::model::vocab::{rdf, rdfs};
use serde_json::Value as Json;

use super::item::only_in;
use super::rule_parts::{self, Retargeted};
use super::terms::{local_name, one_or_many, term_to_json};
use crate::check::rules::is_rule_graph;
use crate::history::model_diff::{ChangeKind, ElementChange, ElementChanges, ValueChange};
use crate::model::syntax::rdf::{Graph, TermId};

/// The classes of the owners in a rule file. The IRI of each part starts with its owner's.
const OWNER_CLASSES: [&str; 7] = [
    "ConceptTemplate",
    "Concept",
    "ConceptRoot",
    "ExchangeRequirement",
    "ModelView",
    "Specification",
    "MvdXml",
];
/// How many changes are listed for one resource.
const LISTED_CHANGES: usize = 20;
/// How many blank nodes are followed towards an owner. The limit also ends a cycle.
const MOST_BLANK_NODE_STEPS: usize = 32;

/// The removed and the added values of one owner, by their path from it.
type ValuesByPath = BTreeMap<String, [Vec<Json>; 2]>;

/// Lists the owners that were added, removed or modified. `changed` has the triples that only the
/// old version has, and those that only the new one has.
pub fn summarise([old, new]: [&Graph; 2], changed: [&Graph; 2]) -> ElementChanges {
    match rule_parts::named_after(new, old, Retargeted::Edited) {
        Some(aligned) => {
            let removed = only_in(old, &aligned);
            let added = only_in(&aligned, old);
            summarise_aligned([old, &aligned], [&removed, &added])
        }
        None => summarise_aligned([old, new], changed),
    }
}

/// Does the work of [`summarise`], for versions in which the same part has the same IRI.
fn summarise_aligned(versions: [&Graph; 2], changed: [&Graph; 2]) -> ElementChanges {
    let found = changed_owners(versions, changed, false);
    // A rule file in which only links differ must not pass for an unchanged one.
    if found.is_empty() { changed_owners(versions, changed, true) } else { found }
}

/// With `all_links`, the changed links between the parts of a rule file are listed too.
fn changed_owners(versions: [&Graph; 2], changed: [&Graph; 2], all_links: bool) -> ElementChanges {
    let mut found = ElementChanges::default();
    for (owner, values) in changed_values(versions, changed, all_links) {
        match versions.map(|graph| describe_resource(graph, &owner)) {
            [Some(_), Some(mut resource)] if !values.is_empty() => {
                resource.more_changes = values.len().saturating_sub(LISTED_CHANGES);
                for (path, [old, new]) in values.into_iter().take(LISTED_CHANGES) {
                    resource.changes.push(ValueChange::new(
                        ChangeKind::Attribute,
                        path,
                        one_or_many(old),
                        one_or_many(new),
                    ));
                }
                found.modified.push(resource);
            }
            [Some(old), None] => found.removed.push(old),
            [None, Some(new)] => found.added.push(new),
            _ => {}
        }
    }
    for list in [&mut found.added, &mut found.removed, &mut found.modified] {
        list.sort_by(|a, b| (&a.class, &a.name).cmp(&(&b.class, &b.name)));
    }
    found
}

/// Groups the objects of the changed triples by owner. An owner is listed even if none of its
/// changed triples has a value to show.
fn changed_values(
    versions: [&Graph; 2],
    changed: [&Graph; 2],
    all_links: bool,
) -> BTreeMap<String, ValuesByPath> {
    let are_rules = versions.into_iter().any(is_rule_graph);
    let mut by_owner = BTreeMap::<String, ValuesByPath>::new();
    for (version, graph) in versions.into_iter().enumerate() {
        let owners = Owners::new(graph, are_rules);
        for triple in changed[version].triples() {
            let Some(subject) = graph.terms().find(triple.subject) else { continue };
            let Location { owner, path } = owners.locate(subject);
            let values = by_owner.entry(owner).or_default();
            // Where the structure of a rule file changes, the paths of its literals show that.
            if all_links || !are_rules || triple.object.is_literal() {
                let path = property_path(&path, local_name(triple.predicate.as_str()));
                let value = term_to_json(&triple.object.into_owned());
                values.entry(path).or_default()[version].push(value);
            }
        }
    }
    by_owner
}

/// Extends the path of a [`Location`] by a property, and drops the separator at its start.
pub fn property_path(path: &str, property: &str) -> String {
    format!("{path}.{property}").trim_start_matches(['.', '/']).to_owned()
}

fn class_names(graph: &Graph, subject: TermId) -> impl Iterator<Item = &str> {
    graph.objects(subject, rdf::TYPE.as_str()).filter_map(|class| graph.iri(class)).map(local_name)
}

/// Returns an entry with the class and the label of `owner` and no changes, or `None` if the graph
/// has no triples about it. `owner` is an IRI, or a blank node in the form `_:label`.
pub fn describe_resource(graph: &Graph, owner: &str) -> Option<ElementChange> {
    let as_blank_node =
        || graph.terms().find(BlankNodeRef::new_unchecked(owner.strip_prefix("_:")?));
    let subject = graph.find_iri(owner).or_else(as_blank_node)?;
    if graph.about(subject).is_empty() {
        return None;
    }
    let label = graph
        .objects(subject, rdfs::LABEL.as_str())
        .map(|label| term_to_json(graph.term(label)))
        .min_by_key(Json::to_string);
    Some(ElementChange {
        global_id: None,
        iri: owner.to_owned(),
        class: class_names(graph, subject).min().unwrap_or("Resource").to_owned(),
        name: label.as_ref().and_then(Json::as_str).map(str::to_owned),
        item: None,
        changes: Vec::new(),
        more_changes: 0,
        renames: Vec::new(),
    })
}

/// Where a subject lies in its graph.
pub struct Location {
    /// The owner's IRI, or `_:label` for a blank node that no IRI leads to.
    pub owner: String,
    /// The way from the owner to the subject. It is empty, or starts with a separator.
    pub path: String,
}

/// Finds the owners of the subjects of one graph.
pub struct Owners<'a> {
    graph: &'a Graph,
    are_rules: bool,
    /// For each blank node, a subject and a predicate that lead to it.
    parents: BTreeMap<TermId, [TermId; 2]>,
}

impl<'a> Owners<'a> {
    pub fn new(graph: &'a Graph, are_rules: bool) -> Self {
        let mut parents = BTreeMap::new();
        for &[subject, predicate, object] in graph.rows() {
            if graph.term(object).is_blank_node() {
                parents.insert(object, [subject, predicate]);
            }
        }
        Self { graph, are_rules, parents }
    }

    pub fn locate(&self, mut subject: TermId) -> Location {
        let graph = self.graph;
        let mut path = String::new();
        for _ in 0..MOST_BLANK_NODE_STEPS {
            let Some(&[parent, predicate]) = self.parents.get(&subject) else { break };
            subject = parent;
            path = format!(".{}{path}", local_name(graph.iri(predicate).unwrap_or_default()));
        }
        let Some(iri) = graph.iri(subject) else {
            return Location { owner: graph.term(subject).to_string(), path };
        };
        let owner = if self.are_rules { self.rule_owner(iri).unwrap_or(iri) } else { iri };
        Location { owner: owner.to_owned(), path: format!("{}{path}", &iri[owner.len()..]) }
    }

    /// Returns the longest prefix of `iri` that is an instance of one of the [`OWNER_CLASSES`].
    fn rule_owner<'i>(&self, iri: &'i str) -> Option<&'i str> {
        let is_owner = |prefix: &&str| {
            let Some(id) = self.graph.find_iri(prefix) else { return false };
            class_names(self.graph, id).any(|class| OWNER_CLASSES.contains(&class))
        };
        let shorter = iri.rmatch_indices(['/', '.', '#']).map(|(end, _)| &iri[..end]);
        std::iter::once(iri).chain(shorter).find(is_owner)
    }
}

//! Sums up changed triples: by template and concept for rules, and by subject for other RDF.

use std::collections::BTreeMap;

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use serde_json::{Value as Json, json};

use super::item::only_in;
use super::parts::{self, Retargeted};
use crate::history::model_diff::{ChangeKind, ElementChange, ElementChanges, ValueChange};
use crate::model::syntax::rdf::{Graph, TermId};

/// The parts of a rule file that people think in. The IRIs of their nodes start with their own.
const RULE_PARTS: [&str; 7] = [
    "ConceptTemplate",
    "Concept",
    "ConceptRoot",
    "ExchangeRequirement",
    "ModelView",
    "Specification",
    "MvdXml",
];
/// How many changes are listed for one resource.
const KEPT: usize = 20;

/// For each path from a resource, the old and the new values.
type Values = BTreeMap<String, [Vec<Json>; 2]>;

/// `rows` are the triples that only the old and only the new version has.
pub fn summarise([old, new]: [&Graph; 2], rows: [&Graph; 2]) -> ElementChanges {
    let Some(aligned) = parts::named_after(new, old, Retargeted::Edited) else {
        return summarise_rows([old, new], rows);
    };
    summarise_rows([old, &aligned], [&only_in(old, &aligned), &only_in(&aligned, old)])
}

fn summarise_rows(versions: [&Graph; 2], rows: [&Graph; 2]) -> ElementChanges {
    let are_rules = versions.into_iter().any(crate::check::rules::is_rule_graph);
    let mut changed = BTreeMap::<String, Values>::new();
    for (side, (graph, rows)) in versions.into_iter().zip(rows).enumerate() {
        let owners = Owners::new(graph, are_rules);
        for triple in rows.triples() {
            let Some(subject) = graph.terms().find(triple.subject) else { continue };
            let (owner, path) = owners.of(subject);
            let values = changed.entry(owner).or_default();
            // The structure of a rule file shows in its literals.
            if !are_rules || triple.object.is_literal() {
                let path = format!("{path}.{}", local_name(triple.predicate.as_str()));
                values.entry(path.trim_start_matches(['.', '/']).to_owned()).or_default()[side]
                    .push(shown(&triple.object.into_owned()));
            }
        }
    }
    let mut found = ElementChanges::default();
    for (owner, values) in changed {
        let [old, new] = versions.map(|graph| described(graph, &owner));
        match (old, new) {
            (Some(_), Some(mut resource)) if !values.is_empty() => {
                resource.more_changes = values.len().saturating_sub(KEPT);
                let one = |mut all: Vec<Json>| {
                    if all.len() > 1 { all.into() } else { all.pop().unwrap_or_default() }
                };
                let change = |(path, [old, new]): (String, [Vec<Json>; 2])| ValueChange {
                    kind: ChangeKind::Attribute,
                    path,
                    old: one(old),
                    new: one(new),
                };
                resource.changes = values.into_iter().take(KEPT).map(change).collect();
                found.modified.push(resource);
            }
            (Some(_), Some(_)) => {}
            (old, new) => {
                found.removed.extend(old);
                found.added.extend(new);
            }
        }
    }
    for list in [&mut found.added, &mut found.removed, &mut found.modified] {
        list.sort_by(|a, b| (&a.class, &a.name).cmp(&(&b.class, &b.name)));
    }
    found
}

pub fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).find(|part| !part.is_empty()).unwrap_or(iri)
}

pub fn shown(term: &Term) -> Json {
    match term {
        Term::Literal(literal) => json!(literal.value()),
        Term::BlankNode(_) => json!("[]"),
        term => json!(term.to_string()),
    }
}

fn classes(graph: &Graph, subject: TermId) -> impl Iterator<Item = &str> {
    graph.objects(subject, rdf::TYPE.as_str()).filter_map(|class| graph.iri(class)).map(local_name)
}

/// `owner` is an IRI, or a blank node as N-Triples spells it.
pub fn described(graph: &Graph, owner: &str) -> Option<ElementChange> {
    let blank = || {
        graph.terms().find(oxigraph::model::BlankNodeRef::new_unchecked(owner.strip_prefix("_:")?))
    };
    let subject =
        graph.find_iri(owner).or_else(blank).filter(|subject| !graph.about(*subject).is_empty())?;
    let label = graph
        .objects(subject, rdfs::LABEL.as_str())
        .map(|label| shown(graph.term(label)))
        .min_by_key(Json::to_string);
    Some(ElementChange {
        global_id: None,
        iri: owner.to_owned(),
        class: classes(graph, subject).min().unwrap_or("Resource").to_owned(),
        name: label.as_ref().and_then(Json::as_str).map(str::to_owned),
        item: None,
        changes: Vec::new(),
        more_changes: 0,
    })
}

/// Finds the resource that a node is a part of.
pub struct Owners<'a> {
    graph: &'a Graph,
    are_rules: bool,
    /// For each blank node, a subject and a predicate that lead to it.
    parents: BTreeMap<TermId, [TermId; 2]>,
}

impl<'a> Owners<'a> {
    pub fn new(graph: &'a Graph, are_rules: bool) -> Self {
        let to_blank = graph.rows().iter().filter(|row| graph.term(row[2]).is_blank_node());
        Self { graph, are_rules, parents: to_blank.map(|row| (row[2], [row[0], row[1]])).collect() }
    }

    /// The resource, and the path from it. A blank node is part of the nearest named one above it.
    pub fn of(&self, mut subject: TermId) -> (String, String) {
        let (graph, mut path) = (self.graph, String::new());
        for _ in 0..32 {
            let Some(&[parent, predicate]) = self.parents.get(&subject) else { break };
            (subject, path) = (
                parent,
                format!(".{}{path}", local_name(graph.iri(predicate).unwrap_or_default())),
            );
        }
        let Some(iri) = graph.iri(subject) else { return (graph.term(subject).to_string(), path) };
        let is_part = |end: &usize| {
            graph
                .find_iri(&iri[..*end])
                .is_some_and(|id| classes(graph, id).any(|class| RULE_PARTS.contains(&class)))
        };
        let ends =
            std::iter::once(iri.len()).chain(iri.rmatch_indices(['/', '.', '#']).map(|(at, _)| at));
        let (owner, rest) =
            iri.split_at(ends.filter(|_| self.are_rules).find(is_part).unwrap_or(iri.len()));
        (owner.to_owned(), format!("{rest}{path}"))
    }
}

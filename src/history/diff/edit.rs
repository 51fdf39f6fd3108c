//! Edits an item triple by triple. For a model, only the entities concerned become triples.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::{NamedOrBlankNode, NamedOrBlankNodeRef, Term, TermRef, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Item;
use crate::check::validate::new_findings;
use crate::graph::ifcowl::{self, Dialect, ModelGraph, Vocabulary};
use crate::graph::sparql::canonical_literal;
use crate::history::model_diff::Delta;
use crate::model::entities::{EntityId, Section};
use crate::model::identity::{NamedModel, Names};
use crate::model::syntax::rdf::Graph;
use crate::model::syntax::step::HEADER_RECORDS;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Literals are compared by value, as in a store.
pub struct TripleEdit {
    item: Item,
    iri: String,
    /// For each triple that was named, in its stored spelling: the triple as it is to be there.
    outcome: FxHashMap<Triple, Option<Triple>>,
    inserted_subjects: FxHashSet<NamedOrBlankNode>,
}

fn stored(triple: &Triple) -> Triple {
    Triple { object: canonical_literal(triple.object.clone()), ..triple.clone() }
}

impl TripleEdit {
    pub fn new(item: Item, iri: String) -> Self {
        Self { item, iri, outcome: FxHashMap::default(), inserted_subjects: FxHashSet::default() }
    }

    pub fn iri(&self) -> &str {
        &self.iri
    }

    /// The namespace of the item's ifcOWL terms, if it has any.
    pub fn namespace(&self) -> Option<String> {
        match &self.item {
            Item::Model(named) => Some(ifcowl::default_namespace(named.model.schema())),
            Item::Graph(graph) => {
                Some(Dialect::of(graph, None).ok()??.vocabulary.namespace().to_owned())
            }
        }
    }

    /// Whether the node lies under the item's IRI, or the item has triples about it.
    pub fn describes(&self, node: NamedOrBlankNodeRef) -> bool {
        let rest = if let NamedOrBlankNodeRef::NamedNode(node) = node {
            node.as_str().strip_prefix(&self.iri)
        } else {
            None
        };
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            || self.inserted_subjects.contains(&node.into_owned())
            || matches!(&self.item, Item::Graph(graph) if graph.terms().find(node).is_some_and(|id| !graph.about(id).is_empty()))
    }

    /// Whether the triple's predicate is one that the item can have.
    pub fn accepts(&self, triple: &Triple) -> bool {
        let Item::Model(named) = &self.item else { return true };
        Vocabulary::of(named.model.schema()).find(triple.predicate.as_str()).is_some()
    }

    pub fn insert(&mut self, triple: Triple) {
        self.inserted_subjects.insert(triple.subject.clone());
        self.outcome.insert(stored(&triple), Some(triple));
    }

    pub fn delete(&mut self, triple: &Triple) {
        if self.describes(triple.subject.as_ref()) {
            self.outcome.insert(stored(triple), None);
        }
    }

    fn applied_to(&self, triples: impl Iterator<Item = Triple>) -> Graph {
        let mut present = FxHashSet::default();
        let stays = |triple: &Triple| match self.outcome.get_key_value(&stored(triple)) {
            Some((key, Some(_))) => {
                present.insert(key);
                true
            }
            named => named.is_none(),
        };
        let kept: Vec<_> = triples.filter(stays).collect();
        let mut added: Vec<_> = self
            .outcome
            .iter()
            .filter(|(key, _)| !present.contains(*key))
            .filter_map(|(_, triple)| triple.clone())
            .collect();
        added.sort_by_cached_key(Triple::to_string);
        kept.into_iter().chain(added).collect()
    }

    /// The item with the edits so far, which need not be a valid model yet.
    pub fn so_far(&self) -> Item {
        if self.outcome.is_empty() {
            return self.item.clone();
        }
        Item::Graph(Arc::new(self.applied_to(self.item.source(&self.iri).triples())))
    }

    /// The edited item, or `None` if it is as it was. New entities have provisional names.
    pub fn finish(self) -> Result<Option<Item>> {
        let result = match &self.item {
            _ if self.outcome.is_empty() => return Ok(None),
            Item::Model(named) => Item::Model(self.edited_model(named)?),
            Item::Graph(_) => self.so_far(),
        };
        Ok(Some(result).filter(|result| result.digest() != self.item.digest()))
    }

    fn edited_model(&self, named: &NamedModel) -> Result<NamedModel> {
        let refused = |reason: &str| {
            Error::invalid(format!(
                "the update leaves no valid model, so nothing is changed: {reason}"
            ))
        };
        if let Some(triple) = self.outcome.values().flatten().find(|triple| !self.accepts(triple)) {
            return Err(refused(&format!(
                "{} has {}, which is no term of the schema",
                triple.subject, triple.predicate
            )));
        }
        let graph = ModelGraph::new(named.clone(), &self.iri);
        let owner = |term: TermRef| {
            if let TermRef::NamedNode(node) = term {
                graph.owner(node.as_str()).map(|(id, steps)| (id, steps.is_empty()))
            } else {
                None
            }
        };
        let mut touched = BTreeSet::new();
        for triple in self.outcome.keys() {
            touched.extend(owner(triple.subject.as_ref().into()).map(|(id, _)| id));
            // Another entity's value node can be used, and is then copied.
            touched.extend(
                owner(triple.object.as_ref()).filter(|(_, is_entity)| !is_entity).map(|(id, _)| id),
            );
        }
        let triples = self.applied_to(
            graph.own_triples().chain(touched.iter().flat_map(|id| graph.entity_triples(*id))),
        );
        let (result, unused) = replace_records(&graph, &touched, &triples, &graph.vocabulary)
            .map_err(|error| refused(error.message()))?;
        // Nodes that a deletion has cut loose go with it, but nothing that was inserted may.
        if let Some(triple) =
            unused.iter().find(|triple| self.outcome.contains_key(&stored(triple)))
        {
            return Err(refused(&format!("the triple {triple} would be no part of it")));
        }
        let has_record = |named: &NamedModel, keyword: &str| {
            let model = &named.model;
            model.section(Section::Header).any(|id| *model.class(id).keyword == *keyword)
        };
        let is_lost = |keyword: &&str| has_record(named, keyword) && !has_record(&result, keyword);
        if let Some(keyword) = HEADER_RECORDS.into_iter().find(is_lost) {
            return Err(refused(&format!("the header would lack {keyword}")));
        }
        match new_findings(&result, &[named]).first() {
            Some((_, finding)) => Err(refused(&finding.message)),
            None => Ok(result),
        }
    }
}

/// Replaces some entities of a model by those that `triples` describe, and returns the triples
/// that are no part of any.
pub(super) fn replace_records(
    base: &ModelGraph,
    replaced: &BTreeSet<EntityId>,
    triples: &Graph,
    vocabulary: &Vocabulary,
) -> Result<(NamedModel, Vec<Triple>)> {
    let is_outside = |iri: &str| {
        base.owner(iri).is_some_and(|(id, steps)| steps.is_empty() && !replaced.contains(&id))
    };
    let (part, terms, unused) =
        ifcowl::read_part(triples, vocabulary, &is_outside, &mut Warnings::new())?;
    let mut names = Names::default();
    for term in terms {
        let own = if let Term::NamedNode(node) = triples.term(term) {
            node.as_str().strip_prefix(&base.prefix)
        } else {
            None
        };
        let name = own
            .filter(|name| !name.contains('.'))
            .map_or_else(|| format!("!new{term}"), str::to_owned);
        names.push(&name, base.named.own(&name).and_then(|id| base.named.names.cells(id)));
    }
    let before = base.named.part(&replaced.iter().copied().collect::<Vec<_>>())?;
    Ok((
        Delta::apply_all(&base.named, &[Delta { before, after: NamedModel::new(part, names) }])?,
        unused,
    ))
}

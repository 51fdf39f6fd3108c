//! Edits an item triple by triple, as a SPARQL Update does.
//!
//! Of a model, only the entities that the edits touch are mapped to triples and read back.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedOrBlankNode, NamedOrBlankNodeRef, Term, TermRef, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Item;
use super::records::replace_records;
use crate::check::validate::new_findings;
use crate::graph::ifcowl::{ModelGraph, Vocabulary};
use crate::model::entities::{EntityId, Section};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::{Graph, canonical_literal};
use crate::model::syntax::step::HEADER_RECORDS;
use crate::support::error::{Error, Result};

/// An item with pending insertions and deletions.
///
/// A graph's literals are compared as they are written. A model's have no spelling of their own, so
/// they are compared by value.
pub struct TripleEdit {
    item: Item,
    iri: String,
    /// That of a model, or of a graph that is ifcOWL.
    vocabulary: Option<Arc<Vocabulary>>,
    /// The last edit of each triple, by its [key](Self::key): the triple as it was inserted, or
    /// `None` if it was deleted.
    edits: FxHashMap<Triple, Option<Triple>>,
    inserted_subjects: FxHashSet<NamedOrBlankNode>,
}

impl TripleEdit {
    pub fn new(item: Item, iri: String) -> Self {
        Self {
            vocabulary: item.vocabulary(),
            item,
            iri,
            edits: FxHashMap::default(),
            inserted_subjects: FxHashSet::default(),
        }
    }

    pub fn is_model(&self) -> bool {
        matches!(self.item, Item::Model(_))
    }

    pub fn iri(&self) -> &str {
        &self.iri
    }

    pub fn vocabulary(&self) -> Option<Arc<Vocabulary>> {
        self.vocabulary.clone()
    }

    /// Returns what tells a triple of this item apart from others.
    fn key(&self, triple: &Triple) -> Triple {
        match self.item {
            Item::Model(_) => {
                Triple { object: canonical_literal(triple.object.clone()), ..triple.clone() }
            }
            Item::Graph(_) => triple.clone(),
        }
    }

    /// Returns the item's own IRI for a term of ifcOWL in another published namespace. A `WHERE`
    /// matches such a term, so a template must change the same triples.
    fn own_iri(&self, iri: &NamedNode) -> NamedNode {
        let Some(vocabulary) = &self.vocabulary else { return iri.clone() };
        let namesakes = vocabulary.namesakes(iri.as_str());
        let own = match &self.item {
            Item::Model(_) => namesakes.first(),
            Item::Graph(graph) if graph.find_iri(iri.as_str()).is_some() => None,
            Item::Graph(graph) => {
                namesakes.iter().find(|namesake| graph.find_iri(namesake).is_some())
            }
        };
        own.map_or_else(|| iri.clone(), NamedNode::new_unchecked)
    }

    fn in_own_terms(&self, triple: &Triple) -> Triple {
        let object = match &triple.object {
            Term::NamedNode(iri) => self.own_iri(iri).into(),
            other => other.clone(),
        };
        Triple::new(triple.subject.clone(), self.own_iri(&triple.predicate), object)
    }

    /// Whether the node lies under the item's IRI, or the item has triples about it.
    pub fn describes(&self, node: NamedOrBlankNodeRef) -> bool {
        if let NamedOrBlankNodeRef::NamedNode(node) = node
            && let Some(rest) = node.as_str().strip_prefix(&self.iri)
            && (rest.is_empty() || rest.starts_with('/'))
        {
            return true;
        }
        if self.inserted_subjects.contains(&node.into_owned()) {
            return true;
        }
        let Item::Graph(graph) = &self.item else { return false };
        graph.terms().find(node).is_some_and(|id| !graph.about(id).is_empty())
    }

    /// Whether the triple's predicate is one that the item can have.
    pub fn accepts(&self, triple: &Triple) -> bool {
        let Item::Model(named) = &self.item else { return true };
        Vocabulary::of(named.model.schema())
            .find(self.own_iri(&triple.predicate).as_str())
            .is_some()
    }

    pub fn insert(&mut self, triple: Triple) {
        let triple = self.in_own_terms(&triple);
        self.inserted_subjects.insert(triple.subject.clone());
        self.edits.insert(self.key(&triple), Some(triple));
    }

    /// Deletes the triple. One whose subject is not the item's is ignored.
    pub fn delete(&mut self, triple: &Triple) {
        if self.describes(triple.subject.as_ref()) {
            self.edits.insert(self.key(&self.in_own_terms(triple)), None);
        }
    }

    /// Returns `triples` without the deleted ones, followed by the inserted ones that they lack.
    fn applied_to(&self, triples: impl Iterator<Item = Triple>) -> Graph {
        let mut present = FxHashSet::default();
        let mut kept = Vec::new();
        for triple in triples {
            match self.edits.get_key_value(&self.key(&triple)) {
                Some((_, None)) => {}
                Some((key, Some(_))) => {
                    present.insert(key);
                    kept.push(triple);
                }
                None => kept.push(triple),
            }
        }
        let mut added: Vec<_> = self
            .edits
            .iter()
            .filter(|(key, _)| !present.contains(*key))
            .filter_map(|(_, triple)| triple.clone())
            .collect();
        added.sort_by_cached_key(Triple::to_string);
        kept.into_iter().chain(added).collect()
    }

    /// Returns the item with the edits so far. An edited model comes as a graph, since it need not
    /// be valid yet.
    pub fn current_item(&self) -> Item {
        if self.edits.is_empty() {
            return self.item.clone();
        }
        Item::Graph(Arc::new(self.applied_to(self.item.source(&self.iri).triples())))
    }

    /// Returns the edited item, or `None` if nothing has changed. New entities have provisional
    /// names.
    pub fn finish(self) -> Result<Option<Item>> {
        if self.edits.is_empty() {
            return Ok(None);
        }
        let edited = match &self.item {
            Item::Model(named) => Item::Model(self.edited_model(named)?),
            Item::Graph(_) => self.current_item(),
        };
        let has_changed = edited.digest() != self.item.digest();
        Ok(has_changed.then_some(edited))
    }

    /// Applies the edits to a model. They are refused if an inserted triple has no place in it, if
    /// it loses a header record, or if validation has a finding that it did not have before.
    fn edited_model(&self, named: &NamedModel) -> Result<NamedModel> {
        let mut inserted = self.edits.values().flatten();
        if let Some(triple) = inserted.find(|triple| !self.accepts(triple)) {
            return Err(refused(&format!(
                "{} has {}, which is no term of the schema",
                triple.subject, triple.predicate
            )));
        }
        let graph = ModelGraph::new(named.clone(), &self.iri);
        let touched = self.touched_entities(&graph);
        let entity_triples = touched.iter().flat_map(|id| graph.entity_triples(*id));
        let triples = self.applied_to(graph.own_triples().chain(entity_triples));
        let (result, unused) = replace_records(&graph, &touched, &triples, &graph.vocabulary)
            .map_err(|error| refused(error.message()))?;
        // Nodes that a deletion has left unreachable are dropped, but nothing inserted may be.
        let was_inserted = |triple: &&Triple| self.edits.contains_key(&self.key(triple));
        if let Some(triple) = unused.iter().find(was_inserted) {
            return Err(refused(&format!("the triple {triple} would be no part of it")));
        }
        for keyword in HEADER_RECORDS {
            if has_header_record(named, keyword) && !has_header_record(&result, keyword) {
                return Err(refused(&format!("the header would lack {keyword}")));
            }
        }
        match new_findings(&result, &[named]).first() {
            Some((_, finding)) => Err(refused(&finding.message)),
            None => Ok(result),
        }
    }

    /// Returns the entities whose triples are needed to apply the edits.
    fn touched_entities(&self, graph: &ModelGraph) -> BTreeSet<EntityId> {
        let mut touched = BTreeSet::new();
        for triple in self.edits.keys() {
            if let NamedOrBlankNode::NamedNode(subject) = &triple.subject
                && let Some((id, _)) = graph.owner(subject.as_str())
            {
                touched.insert(id);
            }
            // The object may be a value node of another entity. Its value is then copied.
            if let TermRef::NamedNode(object) = triple.object.as_ref()
                && let Some((id, steps)) = graph.owner(object.as_str())
                && !steps.is_empty()
            {
                touched.insert(id);
            }
        }
        touched
    }
}

fn refused(reason: &str) -> Error {
    Error::invalid(format!("the update leaves no valid model, so nothing is changed: {reason}"))
}

fn has_header_record(named: &NamedModel, keyword: &str) -> bool {
    let model = &named.model;
    model.section(Section::Header).any(|id| *model.class(id).keyword == *keyword)
}

//! Numbers for the terms of a model's graph, which are only spelled out on request.
//!
//! The vocabulary's words come first, then the entities, then all else in the order of the model.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{LiteralRef, NamedNode, Term, TermRef};
use rustc_hash::FxBuildHasher;

use super::Twin;
use crate::graph::ifcowl::{Literal, ModelGraph, Object, Spelling, Step, Word};
use crate::model::entities::EntityId;
use crate::model::syntax::rdf::TermId;

/// Twelve bytes, of which a large model has millions. That is why numbers are held as bytes.
#[derive(Clone, Copy)]
enum Entry {
    /// The model as a whole.
    Model,
    Node(TermId, Step),
    /// A range of the text.
    String(u32, u32),
    Binary(u32, u32),
    Double([u8; 8]),
    Integer([u8; 8]),
    Boolean(bool),
}

pub struct ModelTerms {
    graph: ModelGraph,
    first_entity: TermId,
    first_entry: TermId,
    entries: Vec<Entry>,
    text: String,
    literals: HashTable<TermId>,
    /// By parent and step. Few queries name such a node, so this is rarely built.
    nodes: OnceLock<HashTable<TermId>>,
}

/// A literal in a form that can be hashed and compared.
#[derive(Eq, Hash, PartialEq)]
struct Key<'a>(u8, u64, &'a str);

impl<'a> From<Literal<'a>> for Key<'a> {
    fn from(literal: Literal<'a>) -> Self {
        match literal {
            Literal::String(text) => Self(0, 0, text),
            Literal::Binary(digits) => Self(1, 0, digits),
            Literal::Double(real) if real.is_nan() => Self(2, u64::MAX, ""),
            // Round reals differ only in their high bits, which the hasher mixes least.
            Literal::Double(real) => Self(2, real.to_bits().rotate_left(32), ""),
            Literal::Integer(whole) => Self(3, whole as u64, ""),
            Literal::Boolean(value) => Self(4, value.into(), ""),
        }
    }
}

impl ModelTerms {
    /// Numbers every term, and returns the triples in those numbers.
    pub fn number(graph: ModelGraph) -> (Self, Vec<[TermId; 3]>) {
        let first_entity = graph.vocabulary.words().len() as TermId;
        let mut this = Self {
            graph: graph.clone(),
            first_entity,
            first_entry: first_entity + graph.named.model.len() as TermId,
            entries: vec![Entry::Model],
            text: String::new(),
            literals: HashTable::new(),
            nodes: OnceLock::new(),
        };
        let mut rows = Vec::new();
        for (predicate, object) in graph.own_statements() {
            rows.push([this.first_entry, predicate.0, this.object(object, &[])]);
        }
        let (mut description, mut nodes) = (graph.description().in_any_order(), Vec::new());
        for id in graph.named.model.own_ids() {
            description.describe(id);
            nodes.clear();
            nodes.push(this.object(Object::Entity(id), &[]));
            for &(parent, step) in &description.nodes[1..] {
                nodes.push(this.len() as TermId);
                this.entries.push(Entry::Node(nodes[parent as usize], step));
            }
            for &(subject, predicate, object) in &description.triples {
                rows.push([nodes[subject as usize], predicate.0, this.object(object, &nodes)]);
            }
        }
        (this, rows)
    }

    pub fn len(&self) -> usize {
        self.first_entry as usize + self.entries.len()
    }

    #[inline]
    fn object(&mut self, object: Object, nodes: &[TermId]) -> TermId {
        match object {
            Object::Node(node) => nodes[node as usize],
            Object::Entity(id) => self.first_entity + id.index() as TermId,
            Object::Word(word) => word.0,
            Object::Literal(Literal::Binary(digits)) if digits.len() % 2 == 1 => {
                self.add_literal(Literal::Binary(&format!("0{digits}")))
            }
            Object::Literal(literal) => self.add_literal(literal),
        }
    }

    fn add_literal(&mut self, literal: Literal) -> TermId {
        if let Some(known) = self.find_literal(literal) {
            return known;
        }
        let (id, start) = (self.len() as TermId, self.text.len() as u32);
        if let Literal::String(text) | Literal::Binary(text) = literal {
            self.text.push_str(text);
        }
        self.entries.push(match literal {
            Literal::String(_) => Entry::String(start, self.text.len() as u32),
            Literal::Binary(_) => Entry::Binary(start, self.text.len() as u32),
            Literal::Double(real) => Entry::Double(real.to_ne_bytes()),
            Literal::Integer(whole) => Entry::Integer(whole.to_ne_bytes()),
            Literal::Boolean(value) => Entry::Boolean(value),
        });
        let mut literals = std::mem::take(&mut self.literals);
        let hash = |id: &TermId| FxBuildHasher.hash_one(self.literal(*id).map(Key::from));
        literals.insert_unique(hash(&id), id, hash);
        self.literals = literals;
        id
    }

    fn find_literal(&self, literal: Literal) -> Option<TermId> {
        let key = Some(Key::from(literal));
        let same = |id: &TermId| self.literal(*id).map(Key::from) == key;
        self.literals.find(FxBuildHasher.hash_one(&key), same).copied()
    }

    fn entry(&self, id: TermId) -> Option<Entry> {
        Some(self.entries[id.checked_sub(self.first_entry)? as usize])
    }

    fn literal(&self, id: TermId) -> Option<Literal<'_>> {
        Some(match self.entry(id)? {
            Entry::Model | Entry::Node(..) => return None,
            Entry::String(start, end) => Literal::String(&self.text[start as usize..end as usize]),
            Entry::Binary(start, end) => Literal::Binary(&self.text[start as usize..end as usize]),
            Entry::Double(bytes) => Literal::Double(f64::from_ne_bytes(bytes)),
            Entry::Integer(bytes) => Literal::Integer(i64::from_ne_bytes(bytes)),
            Entry::Boolean(value) => Literal::Boolean(value),
        })
    }

    pub fn double(&self, id: TermId) -> Option<f64> {
        if let Literal::Double(real) = self.literal(id)? { Some(real) } else { None }
    }

    pub fn term(&self, id: TermId) -> Term {
        self.literal(id)
            .map_or_else(|| NamedNode::new_unchecked(self.iri(id)).into(), Literal::to_term)
    }

    fn iri(&self, id: TermId) -> String {
        match (self.entry(id), id.checked_sub(self.first_entity)) {
            (Some(Entry::Node(parent, step)), _) => {
                let mut iri = self.iri(parent);
                self.graph.push_step(step, &mut iri);
                iri
            }
            (Some(_), _) => self.graph.iri.clone(),
            (None, Some(index)) => {
                self.graph.entity(EntityId::from_index(index as usize)).into_string()
            }
            (None, None) => self.graph.vocabulary.iri(Word(id)),
        }
    }

    pub fn find(&self, term: TermRef) -> Option<TermId> {
        match term {
            TermRef::NamedNode(node) => self.find_iri(node.as_str()),
            TermRef::Literal(literal) => self.find_literal(parse(literal)?),
            _ => None,
        }
    }

    fn find_iri(&self, iri: &str) -> Option<TermId> {
        if let Some(word) = self.graph.vocabulary.find(iri) {
            return Some(word.0);
        }
        if iri == self.graph.iri {
            return Some(self.first_entry);
        }
        let (entity, steps) = self.graph.owner(iri)?;
        let entity = self.first_entity + entity.index() as TermId;
        steps.split('.').skip(1).try_fold(entity, |parent, step| self.child(parent, step.into()))
    }

    fn child(&self, parent: TermId, step: Spelling) -> Option<TermId> {
        let place = |id: &TermId| {
            let Entry::Node(parent, step) = self.entry(*id)? else { return None };
            Some((parent, self.graph.spelling(step)))
        };
        let nodes = self.nodes.get_or_init(|| {
            let mut nodes = HashTable::with_capacity(self.entries.len());
            let hash = |id: &TermId| FxBuildHasher.hash_one(place(id));
            for id in (self.first_entry..self.len() as TermId).filter(|id| place(id).is_some()) {
                nodes.insert_unique(hash(&id), id, hash);
            }
            nodes
        });
        let wanted = Some((parent, step));
        nodes.find(FxBuildHasher.hash_one(wanted), |id| place(id) == wanted).copied()
    }

    pub fn twin(&self, id: TermId, other: &Self) -> Twin {
        if id < self.first_entity {
            let is_same = Arc::ptr_eq(&self.graph.vocabulary, &other.graph.vocabulary);
            return if is_same { Twin::At(id) } else { Twin::Unknown };
        }
        let found = match self.literal(id) {
            Some(literal) => other.find_literal(literal),
            None if self.graph.prefix == other.graph.prefix => self.instance_in(id, other),
            None => None,
        };
        found.map_or(Twin::Absent, Twin::At)
    }

    /// The same instance in another version of the model.
    fn instance_in(&self, id: TermId, other: &Self) -> Option<TermId> {
        match self.entry(id) {
            Some(Entry::Node(parent, step)) => {
                other.child(self.instance_in(parent, other)?, self.graph.spelling(step))
            }
            Some(_) => other.find_iri(&self.graph.iri),
            None => {
                let entity = EntityId::from_index((id - self.first_entity) as usize);
                let found = other.graph.named.names.find(self.graph.named.names.get(entity))?;
                Some(other.first_entity + found.index() as TermId)
            }
        }
    }
}

fn parse(literal: LiteralRef<'_>) -> Option<Literal<'_>> {
    let text = literal.value();
    Some(match literal.datatype() {
        xsd::STRING => Literal::String(text),
        xsd::HEX_BINARY => Literal::Binary(text),
        xsd::DOUBLE => Literal::Double(text.parse().ok()?),
        xsd::INTEGER => Literal::Integer(text.parse().ok()?),
        xsd::BOOLEAN => Literal::Boolean(text.parse().ok()?),
        _ => return None,
    })
}

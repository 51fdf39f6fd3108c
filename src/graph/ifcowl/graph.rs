//! A named model as an RDF graph: IRIs for its entities and nodes, and terms for its values.

use std::sync::Arc;

use oxigraph::model::{NamedNode, Term, Triple};

use super::{Description, Object, Step, Vocabulary, Word};
use crate::model::entities::{EntityId, Section};
use crate::model::identity::NamedModel;

/// A model under an IRI, from which its triples follow.
#[derive(Clone)]
pub struct ModelGraph {
    pub named: NamedModel,
    pub vocabulary: Arc<Vocabulary>,
    /// The IRI of the model as a whole, which is its `owl:Ontology`.
    pub iri: String,
    /// What the IRI of each entity starts with.
    pub prefix: String,
}

/// A [`Step`] as it is written in a node's IRI, between full stops.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Segment<'a> {
    Text(&'a str),
    Number(u32),
}

impl<'a> From<&'a str> for Segment<'a> {
    fn from(text: &'a str) -> Self {
        let number =
            text.parse::<u32>().ok().filter(|key| itoa::Buffer::new().format(*key) == text);
        number.map_or(Self::Text(text), Self::Number)
    }
}

impl ModelGraph {
    /// The graph of an item: `iri` itself, with its entities below `iri/`.
    pub fn new(named: NamedModel, iri: &str) -> Self {
        let vocabulary = Vocabulary::of(named.model.schema());
        Self { named, vocabulary, iri: iri.to_owned(), prefix: format!("{iri}/") }
    }

    pub fn description(&self) -> Description<'_> {
        Description::new(&self.named, &self.vocabulary)
    }

    /// The predicates and objects of the triples about the model as a whole.
    pub fn own_statements(&self) -> impl Iterator<Item = (Word, Object<'static>)> {
        let header = self.named.model.section(Section::Header);
        [(Word::TYPE, Word::ONTOLOGY), (Word::IMPORTS, Word::NAMESPACE)]
            .map(|(predicate, object)| (predicate, Object::Word(object)))
            .into_iter()
            .chain(header.map(|id| (Word::HEADER, Object::Entity(id))))
    }

    /// The triples about the model as a whole.
    pub fn own_triples(&self) -> impl Iterator<Item = Triple> {
        self.own_statements().map(|(predicate, object)| {
            let subject = NamedNode::new_unchecked(&self.iri);
            Triple::new(subject, self.word(predicate), self.term(object, &[]))
        })
    }

    /// The triples of one entity and its nodes.
    pub fn entity_triples(&self, id: EntityId) -> Vec<Triple> {
        let mut description = self.description();
        description.describe(id);
        let mut nodes = vec![self.entity(id)];
        for &(parent, step) in &description.nodes[1..] {
            let mut iri = nodes[parent as usize].as_str().to_owned();
            self.push_step(step, &mut iri);
            nodes.push(NamedNode::new_unchecked(iri));
        }
        let triple = |&(subject, predicate, object): &(u32, Word, Object)| {
            Triple::new(
                nodes[subject as usize].clone(),
                self.word(predicate),
                self.term(object, &nodes),
            )
        };
        description.triples.iter().map(triple).collect()
    }

    /// Every triple, grouped by subject.
    pub fn triples(&self) -> impl Iterator<Item = Triple> {
        let entities = self.named.model.own_ids().flat_map(|id| self.entity_triples(id));
        self.own_triples().chain(entities)
    }

    pub fn entity(&self, id: EntityId) -> NamedNode {
        NamedNode::new_unchecked([&self.prefix, self.named.names.get(id)].concat())
    }

    pub fn word(&self, word: Word) -> NamedNode {
        NamedNode::new_unchecked(self.vocabulary.iri(word))
    }

    /// The entity that an IRI names or belongs to, and the steps of the rest as text.
    pub fn owner<'i>(&self, iri: &'i str) -> Option<(EntityId, &'i str)> {
        let local = iri.strip_prefix(&self.prefix)?;
        let (name, steps) = local.split_at(local.find('.').unwrap_or(local.len()));
        Some((self.named.names.find(name)?, steps))
    }

    /// Appends one part of a node's name, with the full stop before it.
    pub fn push_step(&self, step: Step, name: &mut String) {
        name.push('.');
        match self.segment(step) {
            Segment::Text(text) => name.push_str(text),
            Segment::Number(key) => name.push_str(itoa::Buffer::new().format(key)),
        }
    }

    #[inline]
    pub fn segment(&self, step: Step) -> Segment<'_> {
        match step {
            Step::Attribute(id) => Segment::Text(&self.vocabulary.schema().attribute(id).name),
            Step::Member(key) => Segment::Number(key),
            Step::Contents => Segment::Text("v"),
            Step::Surplus => Segment::Text("_surplus"),
            Step::Repeats => Segment::Text("_repeats"),
        }
    }

    fn term(&self, object: Object, nodes: &[NamedNode]) -> Term {
        match object {
            Object::Node(node) => nodes[node as usize].clone().into(),
            Object::Entity(id) => self.entity(id).into(),
            Object::Word(word) => self.word(word).into(),
            Object::Literal(literal) => literal.to_term(),
        }
    }
}

//! The triples of one part of an entity, and a query's cache of those that it has met.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::ifcowl::{self, Literal, ModelGraph, Segment, Step, Word};
use crate::model::entities::EntityId;

/// A part with more triples than this is indexed, and kept for longer.
const LARGE: usize = 48;

/// The object of a part's triple. Unlike the description's, it borrows nothing from the model.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum PartObject {
    Node(u32),
    Entity(EntityId),
    Word(Word),
    Double(u64),
    Integer(i64),
    Boolean(bool),
    /// A range of the part's text.
    String(u32, u32),
    Binary(u32, u32),
}

/// Its subject is a node of the part, where 0 is the entity.
pub type PartTriple = (u32, Word, PartObject);

pub struct Part {
    /// Each node's parent, and the step from there.
    nodes: Vec<(u32, Step)>,
    /// Sorted by subject.
    pub triples: Vec<PartTriple>,
    text: String,
    /// The positions of the triples, sorted by [`Self::object_hash`].
    by_object: OnceCell<Vec<(u64, u32)>>,
    /// The nodes, sorted by the hash of their parent and their segment.
    by_segment: OnceCell<Vec<(u64, u32)>>,
}

impl Part {
    fn new(graph: &ModelGraph, entity: EntityId, part: u16) -> Self {
        let mut description = graph.description().in_any_order();
        description.describe_part(entity, usize::from(part));
        let mut text = String::new();
        let mut convert = |object| match object {
            ifcowl::Object::Node(node) => PartObject::Node(node),
            ifcowl::Object::Entity(id) => PartObject::Entity(id),
            ifcowl::Object::Word(word) => PartObject::Word(word),
            ifcowl::Object::Literal(Literal::Double(real)) => PartObject::Double(real.to_bits()),
            ifcowl::Object::Literal(Literal::Integer(whole)) => PartObject::Integer(whole),
            ifcowl::Object::Literal(Literal::Boolean(value)) => PartObject::Boolean(value),
            ifcowl::Object::Literal(literal) => {
                let start = text.len() as u32;
                literal.push_lexical(&mut text);
                match literal {
                    Literal::Binary(_) => PartObject::Binary(start, text.len() as u32),
                    _ => PartObject::String(start, text.len() as u32),
                }
            }
        };
        let mut triples: Vec<_> = (description.triples.iter())
            .map(|&(subject, predicate, object)| (subject, predicate, convert(object)))
            .collect();
        if !triples.is_sorted_by_key(|triple| triple.0) {
            triples.sort_by_key(|triple| triple.0);
        }
        Self {
            nodes: description.nodes,
            triples,
            text,
            by_object: OnceCell::new(),
            by_segment: OnceCell::new(),
        }
    }

    pub fn text(&self, start: u32, end: u32) -> &str {
        &self.text[start as usize..end as usize]
    }

    pub fn about(&self, subject: u32) -> &[PartTriple] {
        let start = self.triples.partition_point(|triple| triple.0 < subject);
        let length = self.triples[start..].partition_point(|triple| triple.0 == subject);
        &self.triples[start..start + length]
    }

    pub fn is_large(&self) -> bool {
        self.triples.len() > LARGE
    }

    /// The triples whose object has this hash, from [`hash_of_text`] or [`hash_of_object`].
    pub fn with_object_hash(&self, hash: u64) -> impl Iterator<Item = &PartTriple> {
        let index = self.by_object.get_or_init(|| {
            sorted_positions(self.triples.iter().map(|triple| self.object_hash(triple.2)))
        });
        positions_of(index, hash).map(|position| &self.triples[position as usize])
    }

    fn object_hash(&self, object: PartObject) -> u64 {
        match object {
            PartObject::String(start, end) | PartObject::Binary(start, end) => {
                hash_of_text(self.text(start, end))
            }
            other => hash_of_object(other),
        }
    }

    /// The steps from the entity to one of its nodes.
    pub fn steps_to(&self, mut node: u32) -> Vec<Step> {
        let mut steps = Vec::new();
        while node > 0 {
            let (parent, step) = self.nodes[node as usize];
            steps.push(step);
            node = parent;
        }
        steps.reverse();
        steps
    }

    /// The node whose IRI has these segments after the entity's.
    pub fn find_node(&self, graph: &ModelGraph, segments: &[Segment]) -> Option<u32> {
        let place = |node: u32| {
            let (parent, step) = self.nodes[node as usize];
            (parent, graph.segment(step))
        };
        let index = self.by_segment.get_or_init(|| {
            sorted_positions(
                (0..self.nodes.len() as u32).map(|node| FxBuildHasher.hash_one(place(node))),
            )
        });
        let mut node = 0;
        for segment in segments {
            let wanted = (node, *segment);
            let mut candidates = positions_of(index, FxBuildHasher.hash_one(wanted));
            node = candidates.find(|child| *child > 0 && place(*child) == wanted)?;
        }
        // Some nodes only prefix the names of others, and are no terms of the graph.
        Some(node).filter(|node| !self.about(*node).is_empty())
    }
}

pub fn hash_of_text(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

pub fn hash_of_object(object: PartObject) -> u64 {
    FxBuildHasher.hash_one(object)
}

fn sorted_positions(hashes: impl Iterator<Item = u64>) -> Vec<(u64, u32)> {
    let mut index: Vec<_> = hashes.zip(0..).collect();
    index.sort_unstable();
    index
}

fn positions_of(index: &[(u64, u32)], hash: u64) -> impl Iterator<Item = u32> {
    let start = index.partition_point(|entry| entry.0 < hash);
    index[start..].iter().take_while(move |entry| entry.0 == hash).map(|entry| entry.1)
}

/// A model's names, by their address, with an entity and the number of a part.
type PartKey = (usize, EntityId, u16);

/// Keeps the parts that a query has met lately, within a bounded amount of memory.
///
/// A small part is quick to describe again, so it has one slot by its hash, which the next may take.
/// Describing a list again for each of its cells would take quadratic time, so large parts stay
/// until their total passes a limit.
#[derive(Default)]
pub struct PartCache {
    small: Vec<Option<(PartKey, Rc<Part>)>>,
    large: FxHashMap<PartKey, Rc<Part>>,
    triples_in_large: usize,
}

impl PartCache {
    const SMALL_SLOTS: usize = 512;
    const MOST_TRIPLES_IN_LARGE: usize = 1 << 20;

    pub(super) fn get(&mut self, graph: &ModelGraph, entity: EntityId, part: u16) -> Rc<Part> {
        let key = (Arc::as_ptr(&graph.named.names) as usize, entity, part);
        self.small.resize(Self::SMALL_SLOTS, None);
        let slot = &mut self.small[FxBuildHasher.hash_one(key) as usize % Self::SMALL_SLOTS];
        if let Some((known, found)) = slot
            && *known == key
        {
            return found.clone();
        }
        if let Some(found) = self.large.get(&key) {
            return found.clone();
        }
        let described = Rc::new(Part::new(graph, entity, part));
        if described.is_large() {
            if self.triples_in_large > Self::MOST_TRIPLES_IN_LARGE {
                self.large.clear();
                self.triples_in_large = 0;
            }
            // A huge part counts for less than its size, so that a few of them fit side by side.
            self.triples_in_large += described.triples.len().min(Self::MOST_TRIPLES_IN_LARGE / 16);
            self.large.insert(key, described.clone());
        } else {
            *slot = Some((key, described.clone()));
        }
        described
    }
}

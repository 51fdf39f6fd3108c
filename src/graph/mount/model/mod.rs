//! A model as a graph whose triples are worked out on request.
//!
//! The unit of that work is a *part*: the triples that one attribute of one entity gives, as
//! `Description::describe_part` defines them. A pattern is answered by finding the parts that may
//! match, through the model's own indexes, and then filtering their triples. So the mapping to
//! ifcOWL is defined only once.

mod candidates;
mod matching;
mod objects;
mod parts;
mod scanning;
mod statistics;

use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

pub(super) use self::matching::{Found, Object, Subject, Wanted};
use self::parts::Part;
pub(super) use self::parts::PartCache;
use super::{Estimate, Id, ModelNode, Statistic};
use crate::graph::ifcowl::{self, ModelGraph, Segment, Word};
use crate::model::entities::{EntityId, Model, SymbolId};
use crate::model::schema::Slot;

pub struct ModelMount {
    pub graph: ModelGraph,
    /// The predicates and objects of the triples about the model as a whole.
    own_statements: Vec<(Word, ifcowl::Object<'static>)>,
    /// By the symbol of a class: its word, and the property for each of its attributes.
    classes: Vec<Class>,
    /// For each property that is an attribute: the classes with instances that have it, and where.
    attribute_holders: FxHashMap<Word, Vec<(SymbolId, u16)>>,
    /// For each class of entities that has instances: the symbols that stand for it.
    class_symbols: FxHashMap<Word, Vec<SymbolId>>,
    /// By the predicate that has been searched, or `None` for any.
    object_indexes: Mutex<FxHashMap<Option<Word>, Arc<objects::ObjectIndex>>>,
    statistics: Mutex<FxHashMap<(Option<Word>, Statistic), Estimate>>,
}

struct Class {
    word: Word,
    properties: Vec<Word>,
}

/// An entity, or a node in one of its parts.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct NodeAddress {
    entity: EntityId,
    /// 0 for the entity itself.
    part: u16,
    node: u32,
}

impl NodeAddress {
    fn new(entity: EntityId, part: u16, node: u32) -> Self {
        Self { entity, part: if node == 0 { 0 } else { part }, node }
    }

    fn entity(entity: EntityId) -> Self {
        Self::new(entity, 0, 0)
    }

    pub fn of(ModelNode { entity, part, node, .. }: ModelNode) -> Self {
        Self { entity: EntityId::from_index(entity as usize), part, node }
    }

    pub fn id(self, model: u16) -> Id {
        Id::Node(ModelNode {
            model,
            entity: self.entity.index() as u32,
            part: self.part,
            node: self.node,
        })
    }

    fn is_entity(self) -> bool {
        self.node == 0
    }
}

impl ModelMount {
    pub fn new(graph: ModelGraph) -> Arc<Self> {
        let model = &graph.named.model;
        let vocabulary = &graph.vocabulary;
        let mut classes = Vec::new();
        let mut attribute_holders = FxHashMap::<_, Vec<_>>::default();
        let mut class_symbols = FxHashMap::<_, Vec<_>>::default();
        for symbol in model.symbols() {
            let slots = symbol.declaration.map_or(&[][..], |class| model.schema().slots(class));
            let class = Class {
                word: vocabulary.entity_class(symbol),
                properties: slots
                    .iter()
                    .map(|slot| vocabulary.property(slot.attribute).word)
                    .collect(),
            };
            if !model.records_of(symbol.id).is_empty() {
                class_symbols.entry(class.word).or_default().push(symbol.id);
                for (position, property) in (0..).zip(&class.properties) {
                    attribute_holders.entry(*property).or_default().push((symbol.id, position));
                }
            }
            classes.push(class);
        }
        Arc::new(Self {
            own_statements: graph.own_statements().collect(),
            graph,
            classes,
            attribute_holders,
            class_symbols,
            object_indexes: Mutex::default(),
            statistics: Mutex::default(),
        })
    }

    fn model(&self) -> &Model {
        &self.graph.named.model
    }

    fn class_of(&self, entity: EntityId) -> &Class {
        &self.classes[self.model().class(entity).id.index()]
    }

    fn slots(&self, class: SymbolId) -> &[Slot] {
        let declaration = self.model().symbols()[class.index()].declaration;
        declaration.map_or(&[], |class| self.model().schema().slots(class))
    }

    /// The number of the entity's last part, which has its class and any surplus values.
    fn last_part(&self, entity: EntityId) -> u16 {
        self.class_of(entity).properties.len() as u16
    }

    fn part(&self, entity: EntityId, part: u16, cache: &mut PartCache) -> Rc<Part> {
        cache.get(&self.graph, entity, part)
    }

    pub(super) fn node_iri(&self, address: NodeAddress, cache: &mut PartCache) -> String {
        let mut iri = self.graph.entity(address.entity).into_string();
        if !address.is_entity() {
            for step in self.part(address.entity, address.part, cache).steps_to(address.node) {
                self.graph.push_step(step, &mut iri);
            }
        }
        iri
    }

    /// The entity or node with this IRI.
    pub(super) fn find_node(&self, iri: &str, cache: &mut PartCache) -> Option<NodeAddress> {
        let (entity, steps) = self.graph.owner(iri)?;
        let segments: Vec<Segment> = steps.split('.').skip(1).map(Segment::from).collect();
        let Some(first) = segments.first() else { return Some(NodeAddress::entity(entity)) };
        let schema = self.model().schema();
        let mut attributes = self.slots(self.model().class(entity).id).iter();
        let position = attributes
            .position(|slot| Segment::Text(&schema.attribute(slot.attribute).name) == *first);
        let part = position.map_or(self.last_part(entity), |position| position as u16);
        let node = self.part(entity, part, cache).find_node(&self.graph, &segments)?;
        Some(NodeAddress::new(entity, part, node))
    }
}

/// The caches hold only finished values, so a panic elsewhere leaves them usable.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

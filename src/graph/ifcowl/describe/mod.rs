//! From one entity to its triples.

mod literals;
mod sets;
mod values;

use std::collections::VecDeque;

pub use self::literals::Literal;
use self::literals::{integer, string};
use super::vocabulary::Shape;
use super::{Vocabulary, Word};
use crate::model::entities::{EntityId, Value, Values};
use crate::model::identity::{CellKeys, NamedModel};
use crate::model::schema::{AttributeId, Simple, Slot};

/// One part of the name of a value node or list cell, after its entity's name.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Step {
    Attribute(AttributeId),
    /// A list cell's key, or the rank of a value in a set.
    Member(u32),
    /// What a cell or another node holds.
    Contents,
    /// The attributes that the schema has no place for.
    Surplus,
    /// The members that a set has more than once.
    Repeats,
}

#[derive(Clone, Copy, Debug)]
pub enum Object<'a> {
    /// An index into the description's nodes.
    Node(u32),
    Entity(EntityId),
    Word(Word),
    Literal(Literal<'a>),
}

/// The triples of one entity and of the nodes that it owns, grouped by subject. A node is a value
/// node or a list cell, and is named by the [`Step`]s that lead to it from the entity.
///
/// One description is reused for entity after entity, to keep its buffers.
pub struct Description<'a> {
    model: &'a NamedModel,
    vocabulary: &'a Vocabulary,
    /// Each node's parent and step. Node 0 is the entity. Some only prefix the names of others.
    pub nodes: Vec<(u32, Step)>,
    /// The subject is an index into `nodes`.
    pub triples: Vec<(u32, Word, Object<'a>)>,
    /// Nodes that have been referred to, and still need their own triples.
    pending: VecDeque<(u32, Content<'a>)>,
    cells: Option<&'a CellKeys>,
    entity: EntityId,
    /// Whether the members of a set come in the order of their names.
    is_ordered: bool,
}

/// What a deferred node holds. The first word of each is its class, except for `Repeats`.
enum Content<'a> {
    Simple(Word, Simple, Value<'a>),
    /// A cell, with the members from its own on, its position, and the keys of the list's cells.
    Cell {
        class: Word,
        member: &'a Shape,
        rest: Values<'a>,
        at: u32,
        keys: &'a [u32],
    },
    Set(Word, &'a Shape, Values<'a>),
    /// A node of one of our classes, with a statement about it and a value of any shape in it.
    Other(Word, Option<(Word, Object<'a>)>, Option<Value<'a>>),
    Repeats(Word, Vec<Object<'a>>),
}

impl<'a> Description<'a> {
    pub fn new(model: &'a NamedModel, vocabulary: &'a Vocabulary) -> Self {
        Self {
            model,
            vocabulary,
            nodes: Vec::with_capacity(8),
            triples: Vec::with_capacity(12),
            pending: VecDeque::new(),
            cells: None,
            entity: EntityId::from_index(0),
            is_ordered: true,
        }
    }

    /// Lets the members of a set come in any order, which spares computing the entities' names.
    pub fn in_any_order(self) -> Self {
        Self { is_ordered: false, ..self }
    }

    /// Replaces the nodes and triples with those of this entity.
    pub fn describe(&mut self, entity: EntityId) {
        let slots = self.start(entity);
        self.add_class(slots);
        for (slot, value) in slots.iter().zip(self.model.model.values(entity)) {
            self.attribute(*slot, value);
        }
        self.add_surplus(slots);
        self.fill_pending();
    }

    /// Replaces the nodes and triples with one part of what [`Self::describe`] gives.
    ///
    /// Each attribute of the entity's class is a part, numbered by its position. The part after
    /// those has the rest: the class, and any values that the schema has no attribute for.
    pub fn describe_part(&mut self, entity: EntityId, part: usize) {
        let slots = self.start(entity);
        if let Some(slot) = slots.get(part) {
            if let Some(value) = self.model.model.values(entity).nth(part) {
                self.attribute(*slot, value);
            }
        } else {
            self.add_class(slots);
            self.add_surplus(slots);
        }
        self.fill_pending();
    }

    /// Forgets the last entity, and returns the attributes of this one's class.
    fn start(&mut self, entity: EntityId) -> &'a [Slot] {
        self.entity = entity;
        self.cells = self.model.names.cells(entity);
        self.nodes.clear();
        self.nodes.push((0, Step::Contents));
        self.triples.clear();
        let class = self.model.model.class(entity).declaration;
        class.map_or(&[], |class| self.vocabulary.schema().slots(class))
    }

    fn add_class(&mut self, slots: &[Slot]) {
        let model = &*self.model.model;
        let class = model.class(self.entity);
        let word = self.vocabulary.entity_class(class);
        self.triples.push((0, Word::TYPE, Object::Word(word)));
        if word == Word::UNKNOWN_ENTITY {
            self.triples.push((0, Word::KEYWORD, string(&class.keyword)));
        }
        let count = model.values(self.entity).len();
        if count < slots.len() {
            self.triples.push((0, Word::ATTRIBUTE_COUNT, integer(count as i64)));
        }
    }

    fn add_surplus(&mut self, slots: &[Slot]) {
        let mut values = self.model.model.values(self.entity);
        if values.len() > slots.len() {
            values.by_ref().take(slots.len()).for_each(drop);
            let list = self.object(Value::List(values), &Shape::Any, 0, Step::Surplus);
            self.triples.push((0, Word::SURPLUS, list));
        }
    }

    fn fill_pending(&mut self) {
        while let Some((node, content)) = self.pending.pop_front() {
            self.fill(node, content);
        }
    }

    /// Adds the entity's triples for one attribute. What ifcOWL cannot tell apart, such as an empty
    /// set and no value, gets a marker of our own.
    fn attribute(&mut self, slot: Slot, value: Value<'a>) {
        let property = self.vocabulary.property(slot.attribute);
        let word = property.word;
        let step = Step::Attribute(slot.attribute);
        let marker = match (value, &property.shape) {
            (Value::Unset, _) => slot.derived.then_some(Word::UNSET),
            (Value::Derived, _) => (!slot.derived).then_some(Word::DERIVED),
            (Value::Set(members), Shape::Set { class: None, member }) if members.len() > 0 => {
                let place = self.node(0, step);
                return self.members(0, word, place, members, member);
            }
            (Value::Set(_), Shape::Set { class: None, .. }) => Some(Word::EMPTY_SET),
            (_, shape) => {
                let object = self.object(value, shape, 0, step);
                self.triples.push((0, word, object));
                // Without the marker this would read as a set of one.
                matches!(shape, Shape::Set { class: None, .. }).then_some(Word::SINGLE)
            }
        };
        if let Some(marker) = marker {
            self.triples.push((0, marker, Object::Word(word)));
        }
    }

    fn node(&mut self, parent: u32, step: Step) -> u32 {
        self.nodes.push((parent, step));
        self.nodes.len() as u32 - 1
    }

    /// Adds a node whose own triples follow after those of its parent.
    fn defer(&mut self, parent: u32, step: Step, content: Content<'a>) -> Object<'a> {
        let node = self.node(parent, step);
        self.pending.push_back((node, content));
        Object::Node(node)
    }

    /// Adds the triples of a node that was deferred.
    fn fill(&mut self, node: u32, content: Content<'a>) {
        let class = match content {
            Content::Simple(class, ..) | Content::Set(class, ..) | Content::Other(class, ..) => {
                class
            }
            Content::Cell { class, .. } => class,
            Content::Repeats(..) => Word::REPEATED_MEMBERS,
        };
        self.triples.push((node, Word::TYPE, Object::Word(class)));
        match content {
            Content::Simple(_, simple, value) => self.simple(node, simple, value),
            Content::Cell { member, mut rest, at, keys, .. } => {
                let Some(value) = rest.next() else { return };
                let contents = self.object(value, member, node, Step::Contents);
                self.triples.push((node, Word::HAS_CONTENTS, contents));
                if rest.len() > 0 {
                    let at = at + 1;
                    let (list, _) = self.nodes[node as usize];
                    let key = Step::Member(keys.get(at as usize).copied().unwrap_or(at + 1));
                    let next =
                        self.defer(list, key, Content::Cell { class, member, rest, at, keys });
                    self.triples.push((node, Word::HAS_NEXT, next));
                }
            }
            Content::Set(_, member, members) => {
                self.members(node, Word::HAS_SET, node, members, member)
            }
            Content::Other(_, about, value) => {
                if let Some((word, object)) = about {
                    self.triples.push((node, word, object));
                }
                if let Some(value) = value {
                    let value = if let Value::Set(all) = value { Value::List(all) } else { value };
                    let object = self.object(value, &Shape::Any, node, Step::Contents);
                    self.triples.push((node, Word::VALUE, object));
                }
            }
            Content::Repeats(property, objects) => self.repeats(node, property, &objects),
        }
    }
}

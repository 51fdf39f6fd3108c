//! From one entity to its triples.

use std::collections::VecDeque;

use super::vocabulary::Shape;
use super::{Vocabulary, Word};
use crate::identity::{CellKeys, NamedModel, hash_value};
use crate::model::{EntityId, Symbol, Value, Values};
use crate::schema::{AttributeId, Simple, Slot};
use crate::support::hash;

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
pub enum Literal<'a> {
    String(&'a str),
    Double(f64),
    Integer(i64),
    Boolean(bool),
    /// Hexadecimal digits, to be padded at the front to whole bytes.
    Binary(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub enum Object<'a> {
    /// An index into the description's nodes.
    Node(u32),
    Entity(EntityId),
    Word(Word),
    Literal(Literal<'a>),
}

/// The triples of one entity and of the nodes that it owns, grouped by subject.
/// One description is used again for entity after entity.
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
}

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
        let (nodes, triples, pending) = Default::default();
        let entity = EntityId::from_index(0);
        Self { model, vocabulary, nodes, triples, pending, cells: None, entity }
    }

    /// Replaces the nodes and triples with those of this entity.
    pub fn describe(&mut self, entity: EntityId) {
        let (model, schema) = (&*self.model.model, &**self.vocabulary.schema());
        (self.entity, self.cells) = (entity, self.model.names.cells(entity));
        self.nodes.clear();
        self.nodes.push((0, Step::Contents));
        self.triples.clear();
        let class = model.class(entity);
        let known = class.declaration.filter(|class| schema.entity(*class).is_some());
        let word = known.map_or(Word::UNKNOWN_ENTITY, |class| self.vocabulary.class(class));
        self.triples.push((0, Word::TYPE, Object::Word(word)));
        if known.is_none() {
            self.triples.push((0, Word::KEYWORD, string(&class.keyword)));
        }
        let slots = known.map_or(&[][..], |class| schema.slots(class));
        let mut values = model.values(entity);
        if values.len() < slots.len() {
            self.triples.push((0, Word::ATTRIBUTE_COUNT, integer(values.len() as i64)));
        }
        for (slot, value) in slots.iter().zip(&mut values) {
            self.attribute(*slot, value);
        }
        if values.len() > 0 {
            let list = self.object(Value::List(values), &Shape::Any, 0, Step::Surplus);
            self.triples.push((0, Word::SURPLUS, list));
        }
        while let Some((node, content)) = self.pending.pop_front() {
            self.fill(node, content);
        }
    }

    fn attribute(&mut self, slot: Slot, value: Value<'a>) {
        let property = self.vocabulary.property(slot.attribute);
        let (word, step) = (property.word, Step::Attribute(slot.attribute));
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
        self.triples.extend(marker.map(|marker| (0, marker, Object::Word(word))));
    }

    /// One triple for each member of a set. Nodes are named below `place`, by rank.
    fn members(
        &mut self,
        subject: u32,
        word: Word,
        place: u32,
        members: Values<'a>,
        shape: &'a Shape,
    ) {
        let names = &*self.model.names;
        let first = self.triples.len();
        let is_direct =
            |member: &Value| matches!((member, shape), (Value::Reference(_), Shape::Choice));
        let direct = members.filter(is_direct).filter_map(Value::as_entity);
        self.triples.extend(direct.map(|id| (subject, word, Object::Entity(id))));
        let mut others: Vec<_> = members.filter(|member| !is_direct(member)).collect();
        others
            .sort_by_cached_key(|v| hash_value(*v, &|id| hash::text(names.get(id)), &f64::to_bits));
        for (member, rank) in others.into_iter().zip(1..) {
            let object = self.object(member, shape, place, Step::Member(rank));
            self.triples.push((subject, word, object));
        }
        if self.triples.len() - first < 2 {
            return;
        }
        // Triples cannot repeat, so a reference or item that does is recorded on the side.
        let key = |object: &Object| match *object {
            Object::Entity(id) => (0, names.get(id), 0),
            Object::Word(Word(number)) => (1, "", number),
            Object::Node(number) => (2, "", number),
            Object::Literal(_) => (3, "", 0),
        };
        let mut objects: Vec<_> = self.triples.drain(first..).map(|(.., object)| object).collect();
        objects.sort_unstable_by_key(key);
        let mut repeats = Vec::new();
        objects
            .dedup_by(|next, kept| (key(next) == key(kept)).then(|| repeats.push(*next)).is_some());
        self.triples.extend(objects.into_iter().map(|object| (subject, word, object)));
        if !repeats.is_empty() {
            let node = self.defer(place, Step::Repeats, Content::Repeats(word, repeats));
            self.triples.push((subject, Word::REPEATS, node));
        }
    }

    fn node(&mut self, parent: u32, step: Step) -> u32 {
        self.nodes.push((parent, step));
        self.nodes.len() as u32 - 1
    }

    fn defer(&mut self, parent: u32, step: Step, content: Content<'a>) -> Object<'a> {
        let node = self.node(parent, step);
        self.pending.push_back((node, content));
        Object::Node(node)
    }

    /// What a triple has for a value. A node for it is named by `step` below `parent`.
    fn object(
        &mut self,
        value: Value<'a>,
        shape: &'a Shape,
        parent: u32,
        step: Step,
    ) -> Object<'a> {
        let vocabulary = self.vocabulary;
        let other = |class, about| Content::Other(class, about, None);
        let content = match (value, shape) {
            (Value::Reference(id), Shape::Choice | Shape::Any) => return Object::Entity(id),
            (Value::Item(item), Shape::Enumeration(id)) => {
                match vocabulary.item(*id, &item.keyword) {
                    Some(word) => return Object::Word(word),
                    None => other(Word::ITEM, Some((Word::KEYWORD, string(&item.keyword)))),
                }
            }
            (Value::List(rest), &Shape::List { cell: class, ref member, .. }) if rest.len() > 0 => {
                // The cells of a list in a cell are named right below that cell.
                let place = if step == Step::Contents { parent } else { self.node(parent, step) };
                let keys = self.keys(place).filter(|keys| keys.len() == rest.len()).unwrap_or(&[]);
                let cell = Content::Cell { class, member, rest, at: 0, keys };
                return self.defer(place, Step::Member(keys.first().copied().unwrap_or(1)), cell);
            }
            (Value::List(_), Shape::List { empty, .. }) => other(*empty, None),
            (Value::List(_), Shape::Any) => {
                return self.object(value, vocabulary.any_list(), parent, step);
            }
            (Value::Set(members), Shape::Set { class: Some(class), member }) => {
                Content::Set(*class, member, members)
            }
            (Value::Typed(name, inner), Shape::Choice | Shape::Any) => {
                if let Some(typed) = self.typed_shape(name, inner.get(), shape, parent, step) {
                    return self.object(inner.get(), typed, parent, step);
                }
                let keyword = (Word::KEYWORD, string(&name.keyword));
                Content::Other(Word::TYPED_VALUE, Some(keyword), Some(inner.get()))
            }
            (_, Shape::Wrapper(class, simple)) if natural_type(value).is_some() => {
                Content::Simple(*class, *simple, value)
            }
            (Value::Unset, _) => other(Word::UNSET_VALUE, None),
            (Value::Derived, _) => other(Word::DERIVED_VALUE, None),
            (Value::Dangling(number), Shape::Choice | Shape::Any) => {
                other(Word::DANGLING_REFERENCE, Some((Word::NUMBER, integer(number as i64))))
            }
            (_, Shape::Any) if let Some(simple) = natural_type(value) => {
                Content::Simple(vocabulary.simple(simple), simple, value)
            }
            (Value::Item(item), Shape::Any) => {
                other(Word::ITEM, Some((Word::KEYWORD, string(&item.keyword))))
            }
            _ => Content::Other(Word::MISFIT, None, Some(value)),
        };
        self.defer(parent, step, content)
    }

    /// The shape for a typed value, if its type's name can be read back from that shape.
    fn typed_shape(
        &self,
        name: &Symbol,
        inner: Value,
        outer: &Shape,
        parent: u32,
        step: Step,
    ) -> Option<&'a Shape> {
        let shape = self.vocabulary.typed(name.declaration?);
        let fits = match (inner, shape) {
            (_, Shape::Wrapper(..)) => natural_type(inner).is_some(),
            (Value::List(members), Shape::List { .. }) => members.len() > 0,
            (Value::Set(_), Shape::Set { .. }) => true,
            (Value::Item(item), Shape::Enumeration(_)) if matches!(outer, Shape::Choice) => {
                let attribute =
                    self.vocabulary.schema().attribute(self.attribute_of(parent, step)?);
                self.vocabulary.enumeration_in(&attribute.kind, &item.keyword) == name.declaration
            }
            _ => false,
        };
        fits.then_some(shape)
    }

    fn attribute_of(&self, mut parent: u32, mut step: Step) -> Option<AttributeId> {
        while parent > 0 {
            (parent, step) = self.nodes[parent as usize];
        }
        if let Step::Attribute(attribute) = step { Some(attribute) } else { None }
    }

    /// The stored keys of the list whose cells are named below `place`.
    fn keys(&self, mut place: u32) -> Option<&'a [u32]> {
        let cells = self.cells?;
        let mut path = Vec::new();
        while place > 0 {
            let (parent, step) = self.nodes[place as usize];
            path.push(match step {
                Step::Member(key) => key,
                Step::Attribute(attribute) => {
                    let class = self.model.model.class(self.entity).declaration?;
                    let slots = self.vocabulary.schema().slots(class);
                    slots.iter().position(|slot| slot.attribute == attribute)? as u32
                }
                _ => return None,
            });
            place = parent;
        }
        path.reverse();
        cells.get(&path).map(Vec::as_slice)
    }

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
                    let (at, list) = (at + 1, self.nodes[node as usize].0);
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
                self.triples.extend(about.map(|(word, object)| (node, word, object)));
                if let Some(value) = value {
                    let value = if let Value::Set(all) = value { Value::List(all) } else { value };
                    let object = self.object(value, &Shape::Any, node, Step::Contents);
                    self.triples.push((node, Word::VALUE, object));
                }
            }
            Content::Repeats(property, objects) => self.repeats(node, property, &objects),
        }
    }

    fn repeats(&mut self, node: u32, property: Word, objects: &[Object<'a>]) {
        self.triples.push((node, Word::ATTRIBUTE, Object::Word(property)));
        let mut link = (node, Word::VALUE);
        for (object, key) in objects.iter().zip(1..) {
            let cell = self.node(node, Step::Member(key));
            self.triples.push((link.0, link.1, Object::Node(cell)));
            self.triples.push((cell, Word::TYPE, Object::Word(Word::ANY_LIST)));
            self.triples.push((cell, Word::HAS_CONTENTS, *object));
            link = (cell, Word::HAS_NEXT);
        }
    }

    /// The property follows the value, so that one of the wrong kind is kept as it is.
    fn simple(&mut self, node: u32, declared: Simple, value: Value<'a>) {
        let mut add = |word, object| self.triples.push((node, word, object));
        let literal = Object::Literal;
        match value {
            Value::Text(text) => add(Word::HAS_STRING, string(text)),
            Value::Real(real) => add(Word::HAS_DOUBLE, literal(Literal::Double(real))),
            Value::Integer(whole) if matches!(declared, Simple::Real | Simple::Number) => {
                add(Word::HAS_DOUBLE, literal(Literal::Double(whole as f64)));
                // The double alone would come back as a real. It only stays the value if it is exact.
                match whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
                    true => add(Word::WRITTEN_AS_INTEGER, literal(Literal::Boolean(true))),
                    false => add(Word::HAS_INTEGER, integer(whole)),
                }
            }
            Value::Integer(whole) => add(Word::HAS_INTEGER, integer(whole)),
            Value::Binary(binary) => {
                let (unused, digits) = binary.split_at(1);
                add(Word::HAS_HEX_BINARY, literal(Literal::Binary(digits)));
                let bits = 4 * digits.len() as i64 - unused.parse().unwrap_or(0);
                if bits % 8 != 0 {
                    add(Word::BIT_COUNT, integer(bits));
                }
            }
            Value::Item(item) => match (&*item.keyword, declared) {
                ("U", _) => add(Word::HAS_LOGICAL, Object::Word(Word::UNKNOWN)),
                ("T", Simple::Logical) => add(Word::HAS_LOGICAL, Object::Word(Word::TRUE)),
                (_, Simple::Logical) => add(Word::HAS_LOGICAL, Object::Word(Word::FALSE)),
                (item, _) => add(Word::HAS_BOOLEAN, literal(Literal::Boolean(item == "T"))),
            },
            _ => {}
        }
    }
}

/// The simple type that a value has by its spelling alone.
fn natural_type(value: Value) -> Option<Simple> {
    Some(match value {
        Value::Integer(_) => Simple::Integer,
        Value::Real(_) => Simple::Real,
        Value::Text(_) => Simple::String,
        Value::Binary(_) => Simple::Binary,
        Value::Item(item) if matches!(&*item.keyword, "T" | "F") => Simple::Boolean,
        Value::Item(item) if &*item.keyword == "U" => Simple::Logical,
        _ => return None,
    })
}

fn string(text: &str) -> Object<'_> {
    Object::Literal(Literal::String(text))
}

fn integer(whole: i64) -> Object<'static> {
    Object::Literal(Literal::Integer(whole))
}

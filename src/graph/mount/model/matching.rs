//! Finds the triples of a model that fit a pattern.

use super::parts::{Part, PartObject, PartTriple, hash_of_object, hash_of_text};
use super::{ModelMount, NodeAddress, PartCache};
use crate::graph::ifcowl::{self, Shape, Word};
use crate::graph::mount::Progress;
use crate::model::entities::{EntityId, Nesting, Place, SearchKey, Section, Value};

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Subject {
    /// The model as a whole.
    Model,
    Node(NodeAddress),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Object<'a> {
    Node(NodeAddress),
    Word(Word),
    /// Its bits.
    Double(u64),
    Integer(i64),
    Boolean(bool),
    String(&'a str),
    /// Hexadecimal digits for whole bytes.
    Binary(&'a str),
}

/// A triple pattern in the model's own terms.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub subject: Option<Subject>,
    pub predicate: Option<Word>,
    pub object: Option<Object<'a>>,
}

/// Takes the triples that are found, and lends the cache that finding them needs.
pub trait Found {
    fn cache(&mut self) -> &mut PartCache;
    fn add(&mut self, subject: Subject, predicate: Word, object: Object);
}

impl ModelMount {
    /// Hands over some more triples that fit. `position` starts at 0, and says where to go on.
    pub(in crate::graph::mount) fn find(
        &self,
        wanted: Wanted,
        position: &mut usize,
        found: &mut impl Found,
    ) -> Progress {
        if *position == 0 && !matches!(wanted.subject, Some(Subject::Node(_))) {
            self.find_about_model(wanted, found);
        }
        match (wanted.subject, wanted.object) {
            (Some(Subject::Model), _) => {}
            (Some(Subject::Node(subject)), _) => self.find_about(subject, wanted, found),
            (None, Some(Object::Node(object))) if object.is_entity() => {
                return self.find_referrers(object.entity, wanted, position, found);
            }
            (None, Some(Object::Node(object))) => {
                self.find_in_part(object.entity, object.part, wanted, found)
            }
            (None, Some(object)) => return self.find_by_value(object, wanted, position, found),
            (None, None) => return self.scan(wanted, position, found),
        }
        Progress::Done
    }

    fn find_about_model(&self, wanted: Wanted, found: &mut impl Found) {
        let fits = |word| wanted.predicate.is_none_or(|predicate| predicate == word);
        if !fits(Word::TYPE) && !fits(Word::IMPORTS) && !fits(Word::HEADER) {
            return;
        }
        for &(predicate, object) in &self.own_statements {
            let object = match object {
                ifcowl::Object::Entity(record) => Object::Node(NodeAddress::entity(record)),
                ifcowl::Object::Word(word) => Object::Word(word),
                _ => continue,
            };
            if fits(predicate) && wanted.object.is_none_or(|wanted| wanted == object) {
                found.add(Subject::Model, predicate, object);
            }
        }
    }

    fn find_about(&self, subject: NodeAddress, wanted: Wanted, found: &mut impl Found) {
        let entity = subject.entity;
        if !subject.is_entity() {
            if wanted.predicate.is_none_or(|predicate| !self.is_attribute(predicate)) {
                self.find_in_part(entity, subject.part, wanted, found);
            }
            return;
        }
        if self.model().section_of(entity) == Section::Outside {
            return;
        }
        let class = self.class_of(entity);
        match wanted.predicate {
            Some(Word::TYPE) => {
                add_if_wanted(subject, Word::TYPE, Object::Word(class.word), wanted, found)
            }
            Some(predicate) if self.is_attribute(predicate) => {
                if let Some(position) = class.properties.iter().position(|own| *own == predicate) {
                    self.find_in_attribute(entity, position as u16, wanted, found);
                }
            }
            Some(predicate) if !predicate.is_marker() => {}
            _ => self.find_in_entity(entity, wanted, found),
        }
    }

    /// As [`Self::find_in_part`], with shortcuts for the two most common values.
    pub(super) fn find_in_attribute(
        &self,
        entity: EntityId,
        position: u16,
        wanted: Wanted,
        found: &mut impl Found,
    ) {
        let class = self.model().class(entity).id;
        let slot = self.slots(class)[usize::from(position)];
        let property = self.graph.vocabulary.property(slot.attribute);
        match (self.model().value(entity, usize::from(position)), &property.shape) {
            (Value::Unset, _) if !slot.derived => {}
            (Value::Reference(target), Shape::Choice) => {
                let object = Object::Node(NodeAddress::entity(target));
                add_if_wanted(NodeAddress::entity(entity), property.word, object, wanted, found);
            }
            _ => self.find_in_part(entity, position, wanted, found),
        }
    }

    fn find_in_entity(&self, entity: EntityId, wanted: Wanted, found: &mut impl Found) {
        for part in self.parts_that_may_have(entity, wanted.predicate) {
            if part == self.last_part(entity) {
                self.find_in_part(entity, part, wanted, found);
            } else {
                self.find_in_attribute(entity, part, wanted, found);
            }
        }
    }

    fn find_in_part(&self, entity: EntityId, number: u16, wanted: Wanted, found: &mut impl Found) {
        let part = self.part(entity, number, found.cache());
        let mut consider = |&(subject, predicate, object): &PartTriple| {
            let subject = NodeAddress::new(entity, number, subject);
            add_if_wanted(
                subject,
                predicate,
                resolve(&part, entity, number, object),
                wanted,
                found,
            );
        };
        let candidates = match wanted.subject {
            Some(Subject::Node(subject)) => part.about(subject.node),
            _ => &part.triples,
        };
        match wanted.object {
            Some(object) if part.is_large() && candidates.len() > 8 => {
                part.with_object_hash(hash_in_part(object)).for_each(consider);
            }
            _ => {
                for triple in candidates {
                    consider(triple);
                }
            }
        }
    }

    fn find_referrers(
        &self,
        target: EntityId,
        wanted: Wanted,
        position: &mut usize,
        found: &mut impl Found,
    ) -> Progress {
        const REFERRERS_PER_BATCH: usize = 1024;
        let referrers = self.model().referrers(target);
        let total = referrers.len();
        // The referrer before the batch is read too, since an attribute's repeats lie side by side.
        let mut rest = referrers.skip(position.saturating_sub(1));
        let mut previous =
            if *position > 0 { rest.next().map(|(place, _)| self.part_of(place)) } else { None };
        for (place, nesting) in rest.take(REFERRERS_PER_BATCH) {
            let place = self.part_of(place);
            if previous.replace(place) == Some(place) {
                continue;
            }
            let property = self.class_of(place.entity).properties.get(usize::from(place.position));
            match (wanted.predicate, property) {
                (Some(predicate), _)
                    if self.is_attribute(predicate) && property != Some(&predicate) => {}
                (Some(predicate), Some(&property))
                    if self.is_direct(place, nesting)
                        && (nesting == Nesting::Value || predicate != Word::HAS_CONTENTS) =>
                {
                    if predicate == property {
                        let subject = Subject::Node(NodeAddress::entity(place.entity));
                        found.add(subject, property, Object::Node(NodeAddress::entity(target)));
                    }
                }
                _ => self.find_in_part(place.entity, place.position, wanted, found),
            }
        }
        *position += REFERRERS_PER_BATCH;
        Progress::until(*position, total)
    }

    /// Whether a reference in an attribute is the object of the attribute's own triple. In a set it
    /// may also be the contents of a cell, if the set repeats it.
    pub(super) fn is_direct(&self, place: Place, nesting: Nesting) -> bool {
        let slots = self.slots(self.model().class(place.entity).id);
        let Some(slot) = slots.get(usize::from(place.position)) else { return false };
        match (nesting, &self.graph.vocabulary.property(slot.attribute).shape) {
            (Nesting::Value, Shape::Choice) => true,
            (Nesting::SetMember, Shape::Set { class: None, member }) => {
                matches!(**member, Shape::Choice)
            }
            _ => false,
        }
    }

    /// The place with the number of its part, which for a surplus value is not its position.
    fn part_of(&self, place: Place) -> Place {
        Place { position: place.position.min(self.last_part(place.entity)), ..place }
    }

    fn find_by_value(
        &self,
        object: Object,
        wanted: Wanted,
        position: &mut usize,
        found: &mut impl Found,
    ) -> Progress {
        if let Some(key) = search_key(wanted.predicate, object) {
            let mut places: Vec<_> =
                self.model().places_of(key).map(|place| self.part_of(place)).collect();
            if wanted.predicate.is_none() {
                places.extend(&self.objects_of(None).parts_with_markers);
                places.sort_unstable_by_key(|place| (place.entity, place.position));
            }
            places.dedup();
            for place in places {
                self.find_in_part(place.entity, place.position, wanted, found);
            }
            return Progress::Done;
        }
        let key = match object {
            Object::Word(class)
                if wanted.predicate == Some(Word::TYPE) && self.is_entity_class(class) =>
            {
                return self.find_instances(class, position, found);
            }
            Object::Word(word) => PartObject::Word(word),
            Object::Boolean(value) => PartObject::Boolean(value),
            // Only our own markers and binaries have other literals that no index finds.
            _ if wanted.predicate.is_none_or(|predicate| {
                predicate.is_marker() || predicate == Word::HAS_HEX_BINARY
            }) =>
            {
                return self.scan(wanted, position, found);
            }
            _ => return Progress::Done,
        };
        const TRIPLES_PER_BATCH: usize = 1024;
        let index = self.objects_of(wanted.predicate);
        let triples = index.by_object.get(&key).map_or(&[][..], Vec::as_slice);
        for (subject, predicate) in triples[*position..].iter().take(TRIPLES_PER_BATCH) {
            found.add(Subject::Node(*subject), *predicate, object);
        }
        *position += TRIPLES_PER_BATCH;
        Progress::until(*position, triples.len())
    }

    /// Whether the word is a class that only entities, and no nodes, can have.
    pub(super) fn is_entity_class(&self, class: Word) -> bool {
        let (space, name) = self.graph.vocabulary.spelling(class);
        let schema = self.model().schema();
        self.class_symbols.contains_key(&class)
            || space == ifcowl::Space::Ifc
                && schema.find(name).is_some_and(|declared| schema.entity(declared).is_some())
            || self.classes_that_may_have(Some(Word::TYPE), Some(class)).next().is_none()
    }
}

/// What to look for in the model's index of values, if that finds all triples with this object
/// but those of our own markers.
pub(super) fn search_key(predicate: Option<Word>, object: Object<'_>) -> Option<SearchKey<'_>> {
    match (predicate, object) {
        (None | Some(Word::HAS_STRING), Object::String(text)) => Some(SearchKey::Text(text)),
        (None | Some(Word::HAS_DOUBLE), Object::Double(bits)) => {
            Some(SearchKey::Number(f64::from_bits(bits)))
        }
        (None | Some(Word::HAS_INTEGER), Object::Integer(whole)) => {
            Some(SearchKey::Number(whole as f64))
        }
        _ => None,
    }
}

#[inline]
pub(super) fn add_if_wanted(
    subject: NodeAddress,
    predicate: Word,
    object: Object,
    wanted: Wanted,
    found: &mut impl Found,
) {
    let subject = Subject::Node(subject);
    if wanted.predicate.is_none_or(|wanted| wanted == predicate)
        && wanted.subject.is_none_or(|wanted| wanted == subject)
        && wanted.object.is_none_or(|wanted| wanted == object)
    {
        found.add(subject, predicate, object);
    }
}

#[inline]
fn resolve(part: &Part, entity: EntityId, number: u16, object: PartObject) -> Object<'_> {
    match object {
        PartObject::Node(node) => Object::Node(NodeAddress::new(entity, number, node)),
        PartObject::Entity(other) => Object::Node(NodeAddress::entity(other)),
        PartObject::Word(word) => Object::Word(word),
        PartObject::Double(bits) => Object::Double(bits),
        PartObject::Integer(whole) => Object::Integer(whole),
        PartObject::Boolean(value) => Object::Boolean(value),
        PartObject::String(start, end) => Object::String(part.text(start, end)),
        PartObject::Binary(start, end) => Object::Binary(part.text(start, end)),
    }
}

fn hash_in_part(object: Object) -> u64 {
    hash_of_object(match object {
        Object::String(text) | Object::Binary(text) => return hash_of_text(text),
        Object::Node(address) if address.is_entity() => PartObject::Entity(address.entity),
        Object::Node(address) => PartObject::Node(address.node),
        Object::Word(word) => PartObject::Word(word),
        Object::Double(bits) => PartObject::Double(bits),
        Object::Integer(whole) => PartObject::Integer(whole),
        Object::Boolean(value) => PartObject::Boolean(value),
    })
}

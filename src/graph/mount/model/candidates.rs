//! Which classes of a model, and which parts of an entity, can have triples with a given predicate.
//!
//! The answers follow from the schema and from the kinds of value that each class holds. They may
//! name a class that turns out to have no such triple, but never leave one out.

use super::ModelMount;
use crate::graph::ifcowl::{Shape, Space, Word};
use crate::model::entities::{ClassSummary, EntityId, SymbolId, Value, tag};

impl ModelMount {
    /// Whether the model may have a triple with this predicate.
    pub fn may_have(&self, predicate: Word) -> bool {
        if self.is_attribute(predicate) {
            return self.attribute_holders.contains_key(&predicate);
        }
        [Word::IMPORTS, Word::HEADER].contains(&predicate)
            || self.classes_that_may_have(Some(predicate), None).next().is_some()
    }

    /// Whether a predicate can only be the property of an attribute. All others are fixed words.
    pub(super) fn is_attribute(&self, predicate: Word) -> bool {
        !predicate.is_fixed()
    }

    /// The classes whose entities or nodes may have this predicate, which is no attribute, and this
    /// word as its object.
    pub(super) fn classes_that_may_have(
        &self,
        predicate: Option<Word>,
        object: Option<Word>,
    ) -> impl Iterator<Item = SymbolId> {
        let model = self.model();
        model.symbols().iter().map(|symbol| symbol.id).filter(move |class| {
            if model.records_of(*class).is_empty() {
                return false;
            }
            match (predicate, object) {
                (Some(Word::TYPE), Some(value_class)) => self.may_have_node_of(*class, value_class),
                (Some(predicate), _) => {
                    expected_triples(model.summary(*class), predicate).is_none_or(|count| count > 0)
                }
                (None, _) => true,
            }
        })
    }

    /// The parts of an entity that may have this predicate, which is no attribute.
    pub(super) fn parts_that_may_have(
        &self,
        entity: EntityId,
        predicate: Option<Word>,
    ) -> impl Iterator<Item = u16> {
        let slots = self.slots(self.model().class(entity).id);
        let values = self.model().values(entity);
        let has_surplus = values.len() > slots.len();
        let wants_class = predicate.is_none_or(|word| word == Word::TYPE || word.is_marker());
        let last = (has_surplus || wants_class).then_some(slots.len() as u16);
        let attributes = (0..).zip(slots.iter().zip(values));
        last.into_iter().chain(attributes.filter_map(move |(position, (slot, value))| {
            let may_have = match value {
                Value::Unset => slot.derived,
                Value::Item(_) | Value::Integer(_) | Value::Real(_) | Value::Reference(_) => {
                    predicate != Some(Word::HAS_STRING)
                }
                _ => true,
            };
            may_have.then_some(position)
        }))
    }

    /// Whether the entities of a class may own a node whose class is `value_class`.
    fn may_have_node_of(&self, class: SymbolId, value_class: Word) -> bool {
        let vocabulary = &self.graph.vocabulary;
        let (space, name) = vocabulary.spelling(value_class);
        if space != Space::Ifc {
            return true;
        }
        let schema = vocabulary.schema();
        if schema.find(name).is_some_and(|declared| schema.entity(declared).is_some()) {
            return false;
        }
        self.model().summary(class).count(tag::TYPED) > 0
            || (self.slots(class).iter())
                .any(|slot| has_class(&vocabulary.property(slot.attribute).shape, value_class))
    }
}

fn has_class(shape: &Shape, wanted: Word) -> bool {
    match shape {
        Shape::Wrapper(class, _) => *class == wanted,
        Shape::List { cell, empty, member } => {
            *cell == wanted || *empty == wanted || has_class(member, wanted)
        }
        Shape::Set { class, member } => *class == Some(wanted) || has_class(member, wanted),
        Shape::Any | Shape::Choice | Shape::Enumeration(_) => false,
    }
}

/// About how many triples with this predicate a class gives, which is 0 only if it gives none.
/// `None` for a predicate that the kinds of value say nothing about.
pub(super) fn expected_triples(summary: ClassSummary, predicate: Word) -> Option<usize> {
    let count = |tags: &[u8]| tags.iter().map(|tag| summary.count(*tag)).sum::<usize>();
    let overlong = usize::from(summary.has_overlong_records());
    Some(match predicate {
        Word::HAS_STRING => count(&[tag::TEXT]),
        Word::HAS_DOUBLE => count(&[tag::REAL, tag::INTEGER]),
        Word::HAS_INTEGER | Word::WRITTEN_AS_INTEGER => count(&[tag::INTEGER]),
        Word::HAS_BOOLEAN | Word::HAS_LOGICAL => count(&[tag::ITEM]),
        Word::HAS_HEX_BINARY | Word::BIT_COUNT => count(&[tag::BINARY]),
        Word::HAS_SET => count(&[tag::SET]),
        // A set has cells only for members that it repeats, or where it does not fit its attribute.
        Word::HAS_CONTENTS | Word::HAS_NEXT => {
            3 * count(&[tag::LIST]) + count(&[tag::SET]).min(1) + overlong
        }
        _ => return None,
    })
}

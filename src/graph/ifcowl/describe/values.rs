//! Chooses the node that a value becomes, by the shape that is expected of it.

use super::literals::{integer, natural_type, string};
use super::{Content, Description, Object, Step};
use crate::graph::ifcowl::{Shape, Word};
use crate::model::entities::{Symbol, Value};
use crate::model::schema::AttributeId;

impl<'a> Description<'a> {
    /// What a triple has for a value. A node for it is named by `step` below `parent`.
    pub(super) fn object(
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
}

//! What the values of an attribute can be, and how to reach them.

use std::rc::Rc;

use super::{Condition, Path};
use crate::graph::ifcowl::Word;
use crate::model::schema::{DeclarationId, Simple};

/// The types that a node can have, according to the schema.
#[derive(Clone, Debug, Default)]
pub struct TypeSet {
    /// Each possible class. Subtypes are not implied, and are listed too.
    pub entities: Vec<DeclarationId>,
    /// Defined types and enumerations.
    pub types: Vec<DeclarationId>,
    /// The simple types that the node's literal can have.
    pub simple: Vec<Simple>,
}

impl TypeSet {
    pub fn of_entities(entities: Vec<DeclarationId>) -> Self {
        Self { entities, ..Self::default() }
    }

    pub fn declarations(&self) -> impl Iterator<Item = DeclarationId> {
        self.entities.iter().chain(&self.types).copied()
    }

    /// Returns the properties, such as `hasString`, under which such a node may have a literal or a
    /// logical.
    pub fn literal_properties(&self) -> Vec<Word> {
        let carrier = |simple: &Simple| match simple {
            Simple::Integer => Word::HAS_INTEGER,
            Simple::Real | Simple::Number => Word::HAS_DOUBLE,
            Simple::String => Word::HAS_STRING,
            Simple::Boolean => Word::HAS_BOOLEAN,
            Simple::Logical => Word::HAS_LOGICAL,
            Simple::Binary => Word::HAS_HEX_BINARY,
        };
        let mut literal_properties: Vec<_> = self.simple.iter().map(carrier).collect();
        literal_properties.sort_unstable();
        literal_properties.dedup();
        literal_properties
    }

    /// Builds [`Condition::value`] for those of `properties` that such a node may have.
    pub fn value(&self, properties: &[Word], inner: Condition) -> Condition {
        let possible =
            self.literal_properties().into_iter().filter(|word| properties.contains(word));
        Condition::value(&possible.collect::<Vec<_>>(), inner)
    }

    /// Adds the types of `other`, and leaves each list sorted.
    pub fn add_all(&mut self, other: &Self) {
        for (own, other) in [(&mut self.entities, &other.entities), (&mut self.types, &other.types)]
        {
            own.extend(other);
            own.sort_unstable();
            own.dedup();
        }
        let is_wanted =
            |simple: &Simple| self.simple.contains(simple) || other.simple.contains(simple);
        self.simple = Simple::ALL.into_iter().filter(is_wanted).collect();
    }
}

/// How to get from an entity to the values of an attribute.
#[derive(Clone)]
pub struct AttributeAccess {
    /// What the entity must be to have the attribute.
    pub holder: Condition,
    /// From the entity to the object of the attribute's property.
    pub(super) first: Path,
    /// From the property's object to the values, as through the cells of a list.
    pub(super) rest: Path,
    /// What a value must be to count.
    pub member: Condition,
    pub is_collection: bool,
    /// The types that the values can have.
    pub type_set: Rc<TypeSet>,
}

impl AttributeAccess {
    /// Returns the path from the entity to each value.
    pub fn path(&self) -> Path {
        self.first.clone().then(self.rest.clone())
    }

    /// Builds the condition that some value of the attribute meets `value`.
    pub fn some(&self, value: Condition) -> Condition {
        self.holder.clone().and(Condition::some(self.path(), self.member.clone().and(value)))
    }

    /// Builds the condition that some members meet `value`, and that their number meets `number`.
    pub fn count(&self, value: Condition, number: Condition) -> Condition {
        let first = self.first.clone();
        let value = self.member.clone().and(value);
        let counted = match &self.rest {
            // Cells are counted, since a list may hold one entity twice.
            Path::Then(steps) if let [cells, inside @ ..] = &steps[..] => {
                let member = Condition::some(Path::Then(inside.to_vec()), value);
                Condition::some(first, Condition::count(cells.clone(), member, number))
            }
            rest => Condition::count(first, Condition::some(rest.clone(), value), number),
        };
        self.holder.clone().and(counted)
    }
}

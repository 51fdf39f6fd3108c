//! How programs walk a model: its entities, their attributes and inverses, and values.

use std::fmt;

use super::{EntityId, Model, SearchKey, Section, Value};
use crate::model::schema::{DeclarationId, Resolved, Simple, Type};
use crate::support::error::{Error, Result};
use crate::support::text::is_misspelling;

impl Model {
    /// The name of the schema that the model is read with, such as `IFC4`.
    pub fn schema_name(&self) -> &str {
        self.schema.name()
    }

    /// All entities, in the order of the file.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        self.section(Section::Data).map(|id| Entity { model: self, id })
    }

    /// The records of the STEP header, such as `FILE_NAME`.
    pub fn header(&self) -> impl Iterator<Item = Entity<'_>> {
        self.section(Section::Header).map(|id| Entity { model: self, id })
    }

    /// The entities of a class and of its subclasses, in the order of the file. The name may be in
    /// any letter case. A name that is no entity of the schema is an error.
    pub fn entities_of(&self, class: &str) -> Result<impl Iterator<Item = Entity<'_>> + use<'_>> {
        self.entity_class(class)?;
        Ok(self.instances(class).map(|id| Entity { model: self, id }))
    }

    /// The first entity with this GlobalId.
    pub fn by_global_id(&self, global_id: &str) -> Option<Entity<'_>> {
        let mut candidates = self.places_of(SearchKey::Text(global_id)).map(|place| place.entity);
        let id = candidates.find(|id| self.global_id(*id) == Some(global_id))?;
        Some(Entity { model: self, id })
    }

    /// The first entity with this STEP number, which takes a pass over the model. Only a model
    /// that was read from a STEP file has numbers.
    pub fn by_number(&self, number: u64) -> Option<Entity<'_>> {
        self.entities().find(|entity| entity.number() == Some(number))
    }

    fn entity_class(&self, name: &str) -> Result<DeclarationId> {
        let found = self.schema.find(name).filter(|id| self.schema.entity(*id).is_some());
        found.ok_or_else(|| {
            let known =
                self.schema.declarations().map(|(_, declaration)| declaration.name.as_str());
            with_nearest(
                Error::not_found(format!("{} has no entity {name}", self.schema.name())),
                name,
                known,
            )
        })
    }
}

fn with_nearest<'a>(error: Error, wrong: &str, mut known: impl Iterator<Item = &'a str>) -> Error {
    match known.find(|name| is_misspelling(wrong, name)) {
        Some(near) => error.with_hint(format!("A similar name is {near}.")),
        None => error,
    }
}

/// One entity of a [`Model`]. Two are equal if they are the same entity of the same model.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    model: &'a Model,
    id: EntityId,
}

impl<'a> Entity<'a> {
    /// The name of its class, such as `IfcWall`. A class that the schema lacks is in upper case.
    pub fn class(self) -> &'a str {
        self.model.class(self.id).name()
    }

    /// Whether it is of this class or of a subclass. A name that is no entity of the schema is an
    /// error.
    pub fn is_a(self, class: &str) -> Result<bool> {
        self.model.entity_class(class)?;
        Ok(self.model.is_a(self.id, class))
    }

    /// Its GlobalId, if it has one.
    pub fn global_id(self) -> Option<&'a str> {
        self.model.global_id(self.id)
    }

    /// The text or the enumeration's item of its attribute `Name`, if it has one.
    pub fn name(self) -> Option<&'a str> {
        self.attribute("Name").ok()?.as_str()
    }

    /// Its number in the STEP file that it was read from. A repository keeps no numbers.
    pub fn number(self) -> Option<u64> {
        Some(self.model.source(self.id).number).filter(|number| *number > 0)
    }

    /// The value of an explicit attribute, named in any letter case. A name that the class does not
    /// have is an error.
    pub fn attribute(self, name: &str) -> Result<AttributeValue<'a>> {
        let schema = &self.model.schema;
        let slots = self.declaration().map_or(&[][..], |class| schema.slots(class));
        for (position, slot) in slots.iter().enumerate() {
            let attribute = schema.attribute(slot.attribute);
            if attribute.name.eq_ignore_ascii_case(name) {
                return Ok(self.convert(self.model.value(self.id, position), Some(&attribute.kind)));
            }
        }
        if let Some((_, surplus)) = self.attributes().skip(slots.len()).find(|(own, _)| own == name)
        {
            return Ok(surplus);
        }
        let error = Error::not_found(format!("{} has no attribute {name}", self.class()));
        if self.inverse_names().any(|inverse| inverse.eq_ignore_ascii_case(name)) {
            return Err(error.with_hint("It is an inverse attribute, which `inverse` gives."));
        }
        Err(with_nearest(
            error,
            name,
            slots.iter().map(|slot| schema.attribute(slot.attribute).name.as_str()),
        ))
    }

    /// The names and values of all explicit attributes, in the order of the record. A value for
    /// which the schema has no attribute is named by its position, as in `attribute 12`. Those
    /// that a short record lacks are unset.
    pub fn attributes(self) -> impl Iterator<Item = (String, AttributeValue<'a>)> {
        let schema = &self.model.schema;
        let slots = self.declaration().map_or(&[][..], |class| schema.slots(class));
        let missing = slots.len().saturating_sub(self.model.values(self.id).len());
        let values = self.model.values(self.id).chain(std::iter::repeat_n(Value::Unset, missing));
        values.enumerate().map(move |(position, value)| {
            let kind = slots.get(position).map(|slot| &schema.attribute(slot.attribute).kind);
            (self.model.attribute_name(self.id, position), self.convert(value, kind))
        })
    }

    /// The names of its inverse attributes, inherited ones first.
    pub fn inverse_names(self) -> impl Iterator<Item = &'a str> {
        let inverses =
            self.declaration().into_iter().flat_map(|class| self.model.schema.inverses(class));
        inverses.map(|inverse| inverse.name.as_str())
    }

    /// The entities of an inverse attribute, such as `IsDefinedBy`, in the order of the file. A name
    /// that the class does not have is an error.
    pub fn inverse(self, name: &str) -> Result<Vec<Self>> {
        let schema = &self.model.schema;
        let mut inverses = self.declaration().into_iter().flat_map(|class| schema.inverses(class));
        let inverse =
            inverses.find(|inverse| inverse.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                Error::not_found(format!("{} has no inverse attribute {name}", self.class()))
            })?;
        let mut found = Vec::new();
        for (place, _) in self.model.referrers(self.id) {
            let Some(class) = self.model.class(place.entity).declaration else { continue };
            let slot = schema.slots(class).get(usize::from(place.position));
            if schema.is_subtype(class, inverse.source)
                && slot.is_some_and(|slot| slot.attribute == inverse.attribute)
            {
                found.push(Self { id: place.entity, ..self });
            }
        }
        found.dedup();
        Ok(found)
    }

    /// All entities that refer to it, through any attribute, in the order of the file.
    pub fn referrers(self) -> Vec<Self> {
        let places = self.model.referrers(self.id);
        let mut found: Vec<_> =
            places.map(|(place, _)| Self { id: place.entity, ..self }).collect();
        found.dedup();
        found
    }

    fn declaration(self) -> Option<DeclarationId> {
        self.model.class(self.id).declaration
    }

    fn convert(self, value: Value<'a>, kind: Option<&'a Type>) -> AttributeValue<'a> {
        self.convert_resolved(value, kind.map(|kind| self.model.schema.resolve(kind)))
    }

    /// `declared` tells a boolean from an enumeration's item `T`, `F` or `U`.
    fn convert_resolved(
        self,
        value: Value<'a>,
        declared: Option<Resolved<'a>>,
    ) -> AttributeValue<'a> {
        let member_type = match declared {
            Some(Resolved::Aggregate(aggregate)) => Some(&aggregate.member),
            _ => None,
        };
        let convert_member = |member| self.convert(member, member_type);
        match value {
            Value::Unset => AttributeValue::Unset,
            Value::Derived => AttributeValue::Derived,
            Value::Integer(integer) => AttributeValue::Integer(integer),
            Value::Real(real) => AttributeValue::Real(real),
            Value::Text(text) => AttributeValue::Text(text),
            Value::Binary(digits) => AttributeValue::Binary(digits),
            Value::Item(item) => match (declared, &*item.keyword) {
                (Some(Resolved::Simple(Simple::Boolean | Simple::Logical, _)) | None, keyword) => {
                    match keyword {
                        "T" => AttributeValue::Boolean(true),
                        "F" => AttributeValue::Boolean(false),
                        "U" => AttributeValue::Unknown,
                        other => AttributeValue::Enumeration(other),
                    }
                }
                (_, keyword) => AttributeValue::Enumeration(keyword),
            },
            Value::Reference(id) => AttributeValue::Entity(Self { id, ..self }),
            Value::Dangling(number) => AttributeValue::Dangling(number),
            Value::List(members) => AttributeValue::List(members.map(convert_member).collect()),
            Value::Set(members) => AttributeValue::Set(members.map(convert_member).collect()),
            Value::Typed(name, inner) => {
                let declared = name.declaration.map(|id| self.model.schema.resolve_named(id));
                AttributeValue::Typed(
                    name.name(),
                    Box::new(self.convert_resolved(inner.get(), declared)),
                )
            }
        }
    }
}

impl PartialEq for Entity<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && self.id == other.id
    }
}

impl Eq for Entity<'_> {}

impl std::hash::Hash for Entity<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Entity({})", self.model.describe(self.id))
    }
}

/// The value of an attribute, as the file has it. Numbers are in the model's own units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum AttributeValue<'a> {
    /// No value: `$` in STEP.
    Unset,
    /// A value that the schema derives from others: `*` in STEP.
    Derived,
    /// A whole number.
    Integer(i64),
    /// A real number. `-0.` is read as `0.`.
    Real(f64),
    /// A string, with its escapes decoded.
    Text(&'a str),
    /// Hexadecimal digits, after a first digit that counts the unused bits.
    Binary(&'a str),
    /// A boolean, or a logical that is true or false.
    Boolean(bool),
    /// The third value of a logical.
    Unknown,
    /// An item of an enumeration, in upper case.
    Enumeration(&'a str),
    /// A reference to another entity.
    Entity(Entity<'a>),
    /// A reference to a STEP number that the file does not define.
    Dangling(u64),
    /// A list, array or bag.
    List(Vec<Self>),
    /// A set, whose order means nothing.
    Set(Vec<Self>),
    /// A value with the name of its type, such as `IfcLabel`, as a select has it.
    Typed(&'a str, Box<Self>),
}

impl<'a> AttributeValue<'a> {
    /// The value without the names of types around it. The other methods look through these too.
    pub fn untyped(&self) -> &Self {
        match self {
            Self::Typed(_, inner) => inner.untyped(),
            other => other,
        }
    }

    /// A string, or an item of an enumeration.
    pub fn as_str(&self) -> Option<&'a str> {
        match self.untyped() {
            Self::Text(text) | Self::Enumeration(text) => Some(text),
            _ => None,
        }
    }

    /// A real or a whole number.
    pub fn as_f64(&self) -> Option<f64> {
        match self.untyped() {
            Self::Real(real) => Some(*real),
            Self::Integer(integer) => Some(*integer as f64),
            _ => None,
        }
    }

    /// A whole number.
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Integer(integer) = self.untyped() { Some(*integer) } else { None }
    }

    /// True or false.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Boolean(value) = self.untyped() { Some(*value) } else { None }
    }

    /// The entity of a reference.
    pub fn as_entity(&self) -> Option<Entity<'a>> {
        if let Self::Entity(entity) = self.untyped() { Some(*entity) } else { None }
    }

    /// The members of a list or a set.
    pub fn members(&self) -> Option<&[Self]> {
        match self.untyped() {
            Self::List(members) | Self::Set(members) => Some(members),
            _ => None,
        }
    }

    /// Every entity that the value refers to, at any depth, in order.
    pub fn entities(&self) -> Vec<Entity<'a>> {
        match self.members() {
            Some(members) => members.iter().flat_map(Self::entities).collect(),
            None => Vec::from_iter(self.as_entity()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::AttributeValue;
    use crate::testing::{read, step_file};

    #[test]
    fn short_and_overlong_records_give_the_same_values_by_name_and_in_turn() {
        let model = read(&step_file(
            "IFC4",
            "#1=IFCWALL('w',$,'North');#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.,7);",
        ));
        let [wall, unit] = [1, 2].map(|number| model.by_number(number).unwrap());
        assert_eq!([wall.attributes().count(), unit.attributes().count()], [9, 5]);
        for entity in [wall, unit] {
            for (name, value) in entity.attributes() {
                assert_eq!(entity.attribute(&name).unwrap(), value);
            }
        }
        assert_eq!(unit.attributes().last().unwrap().1, AttributeValue::Integer(7));
        assert_eq!([wall.name(), unit.name()], [Some("North"), Some("METRE")]);
        assert!(wall.attribute("IsDefinedBy").unwrap_err().hint().unwrap().contains("inverse"));
        assert!(wall.attribute("Nmae").unwrap_err().hint().unwrap().contains("Name"));
    }
}

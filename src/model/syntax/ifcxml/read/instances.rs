//! Entities as the document gives them, before their references are resolved.

use std::borrow::Cow;

use crate::model::entities::{EntityId, Model, Section, Source, Value};
use crate::model::schema::{DeclarationId, Inverse};

/// A value that may still change, and whose references are not resolved.
pub enum RawValue<'a> {
    Unset,
    Derived,
    /// An integer or a real.
    Number(Value<'static>),
    Text(Cow<'a, str>),
    Binary(String),
    Item(String),
    /// An entity whose element is nested here, by its position among the instances.
    Instance(usize),
    /// A reference by id, and its line.
    Id(Cow<'a, str>, u32),
    List(Vec<RawValue<'a>>),
    Typed(Box<str>, Box<RawValue<'a>>),
}

impl RawValue<'_> {
    /// Returns the only member, or else a list of the members.
    pub fn one_or_list(mut members: Vec<Self>) -> Self {
        if members.len() == 1 { members.swap_remove(0) } else { Self::List(members) }
    }

    /// Converts a value of a note's record. Its references become ids such as `i12`.
    fn of_value(model: &Model, value: Value, line: u32) -> Self {
        let id = |number: u64| Self::Id(format!("i{number}").into(), line);
        match value {
            Value::Unset => Self::Unset,
            Value::Derived => Self::Derived,
            Value::Integer(whole) => Self::Number(Value::Integer(whole)),
            Value::Real(real) => Self::Number(Value::Real(real)),
            Value::Text(text) => Self::Text(text.to_owned().into()),
            Value::Binary(digits) => Self::Binary(digits.into()),
            Value::Item(item) => Self::Item(item.keyword.to_string()),
            Value::Reference(target) => id(model.source(target).number),
            Value::Dangling(number) => id(number),
            Value::List(members) | Value::Set(members) => {
                Self::List(members.map(|member| Self::of_value(model, member, line)).collect())
            }
            Value::Typed(name, inner) => Self::Typed(
                name.keyword.clone(),
                Box::new(Self::of_value(model, inner.get(), line)),
            ),
        }
    }
}

/// An entity that has been found in the document.
pub struct Instance<'a> {
    pub keyword: Cow<'a, str>,
    /// `None` for a class that the schema lacks.
    pub class: Option<DeclarationId>,
    pub id: Option<Cow<'a, str>>,
    pub line: u32,
    pub values: Vec<RawValue<'a>>,
    /// Whether a note has the record in its place.
    pub is_replaced: bool,
    pub section: Section,
}

impl Instance<'_> {
    /// Converts a record that a note holds.
    pub fn of_record(model: &Model, id: EntityId) -> Self {
        let Source { number, line } = model.source(id);
        let section = model.section_of(id);
        Self {
            keyword: model.class(id).keyword.to_string().into(),
            class: model.class(id).declaration,
            id: (section == Section::Data).then(|| format!("i{number}").into()),
            line,
            values: model.values(id).map(|value| RawValue::of_value(model, value, line)).collect(),
            is_replaced: false,
            section,
        }
    }
}

/// An inverse attribute that the instance `target` states. It says that `holder` refers to
/// `target`.
pub struct StatedInverse<'a> {
    pub holder: RawValue<'a>,
    pub inverse: &'a Inverse,
    pub target: usize,
    pub line: u32,
}

//! Records that stand on their own: they own their values, and refer to each other by name.
//!
//! They are slower than a model's tape, and are for the few entities that a change is about.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::history::model_diff::Delta;
use crate::model::entities::{Builder, EntityId, Section, Value};
use crate::model::identity::{NamedModel, Names};
use crate::model::schema::Schema;
use crate::support::error::Result;

/// An owned [`Value`]. The serialised form is part of the excerpts in users' patches.
#[derive(Clone, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Data {
    Unset,
    Derived,
    Integer(i64),
    /// The bits of the number.
    Real(u64),
    Text(String),
    Binary(String),
    Item(String),
    Reference(String),
    Dangling(u64),
    /// A list, or the members of a set.
    List(Vec<Data>),
    Typed(String, Box<Data>),
}

impl Data {
    /// Copies a value. A set's members are sorted, so that equal sets give equal data.
    pub fn of(named: &NamedModel, value: Value) -> Self {
        match value {
            Value::Unset => Self::Unset,
            Value::Derived => Self::Derived,
            Value::Integer(integer) => Self::Integer(integer),
            Value::Real(real) => Self::Real(real.to_bits()),
            Value::Text(text) => Self::Text(text.to_owned()),
            Value::Binary(digits) => Self::Binary(digits.to_owned()),
            Value::Item(item) => Self::Item(item.keyword.to_string()),
            Value::Reference(id) => Self::Reference(named.names.get(id).to_owned()),
            Value::Dangling(number) => Self::Dangling(number),
            Value::List(members) => Self::List(members.map(|m| Self::of(named, m)).collect()),
            Value::Set(members) => {
                let mut members: Vec<_> = members.map(|member| Self::of(named, member)).collect();
                members.sort();
                Self::List(members)
            }
            Value::Typed(name, inner) => {
                Self::Typed(name.keyword.to_string(), Box::new(Self::of(named, inner.get())))
            }
        }
    }

    pub fn has_references(&self) -> bool {
        match self {
            Self::Reference(_) => true,
            Self::List(members) => members.iter().any(Self::has_references),
            Self::Typed(_, inner) => inner.has_references(),
            _ => false,
        }
    }

    fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut String)) {
        match self {
            Self::Reference(name) => visit(name),
            Self::List(members) => {
                for member in members {
                    member.for_each_reference(visit);
                }
            }
            Self::Typed(_, inner) => inner.for_each_reference(visit),
            _ => {}
        }
    }

    /// Drops the members of a list or set that refer to a name which fails the test.
    pub fn retain_members(&mut self, is_kept: impl Fn(&str) -> bool) {
        if let Self::List(members) = self {
            members.retain(|member| !matches!(member, Self::Reference(name) if !is_kept(name)));
        }
    }

    fn write<'a>(&'a self, builder: &mut Builder, id_of: &mut dyn FnMut(&'a str) -> EntityId) {
        match self {
            Self::Unset => builder.value(Value::Unset),
            Self::Derived => builder.value(Value::Derived),
            Self::Integer(integer) => builder.value(Value::Integer(*integer)),
            Self::Real(bits) => builder.value(Value::Real(f64::from_bits(*bits))),
            Self::Text(text) => builder.value(Value::Text(text)),
            Self::Binary(digits) => builder.value(Value::Binary(digits)),
            Self::Reference(name) => builder.value(Value::Reference(id_of(name))),
            Self::Dangling(number) => builder.value(Value::Dangling(*number)),
            Self::Item(keyword) => {
                let item = builder.symbol(keyword);
                builder.item(item);
            }
            Self::List(members) => {
                let list = builder.open_list();
                for member in members {
                    member.write(builder, id_of);
                }
                builder.close(list);
            }
            Self::Typed(keyword, inner) => {
                let name = builder.symbol(keyword);
                let typed = builder.open_typed(name);
                inner.write(builder, id_of);
                builder.close(typed);
            }
        }
    }
}

/// An entity's class, in upper case, and its attributes.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Record {
    pub class: String,
    pub values: Vec<Data>,
}

impl Record {
    pub fn of(named: &NamedModel, id: EntityId) -> Self {
        let values = named.model.values(id).map(|value| Data::of(named, value)).collect();
        Self { class: named.model.class(id).keyword.to_string(), values }
    }

    /// Visits the name in each reference, which may be changed.
    pub fn for_each_reference(&mut self, mut visit: impl FnMut(&mut String)) {
        for value in &mut self.values {
            value.for_each_reference(&mut visit);
        }
    }
}

/// The new record for each name that changes, or `None` where the entity is removed.
pub type Edits = BTreeMap<String, Option<Record>>;

/// Builds a model of records with distinct names. Any other name that they refer to gets a
/// stand-in.
pub fn build(records: &[(&str, &Record)], schema: &Arc<Schema>) -> Result<NamedModel> {
    let mut all_names: Vec<_> = records.iter().map(|(name, _)| *name).collect();
    let mut ids: FxHashMap<_, _> =
        all_names.iter().copied().zip((0..).map(EntityId::from_index)).collect();
    let mut builder = Builder::default();
    for (_, record) in records {
        let class = builder.symbol(&record.class);
        let open = builder.open_record(class, Section::Data);
        for value in &record.values {
            value.write(&mut builder, &mut |name| {
                *ids.entry(name).or_insert_with(|| {
                    all_names.push(name);
                    EntityId::from_index(all_names.len() - 1)
                })
            });
        }
        builder.close(open);
    }
    for _ in records.len()..all_names.len() {
        builder.outside();
    }
    let mut names = Names::default();
    for name in all_names {
        names.push(name, None);
    }
    Ok(NamedModel::new(builder.finish(schema.clone())?, names))
}

/// Returns the model with the edits made. Fails if that leaves a reference to a removed entity.
pub fn edited(base: &NamedModel, edits: &Edits) -> Result<NamedModel> {
    let replaced: Vec<_> = edits.keys().filter_map(|name| base.own(name)).collect();
    let records: Vec<_> =
        edits.iter().filter_map(|(name, record)| Some((name.as_str(), record.as_ref()?))).collect();
    let after = build(&records, base.model.schema())?;
    Delta::apply_all(base, &[Delta { before: base.part(&replaced)?, after }])
}

//! Entities as the document gives them, and how they are linked into a model.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::entities::{Builder, EntityId, Model, Section, Source, Value};
use crate::model::schema::{DeclarationId, Inverse, Resolved, Schema};
use crate::model::syntax::ifcxml::number_of;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// A value that may still change, and whose references are not resolved.
pub enum Raw<'a> {
    Unset,
    Derived,
    /// A number.
    Plain(Value<'static>),
    Text(Cow<'a, str>),
    Binary(String),
    Item(String),
    /// An entity whose element stands here.
    Instance(usize),
    /// A reference by id, and its line.
    Id(Cow<'a, str>, u32),
    List(Vec<Raw<'a>>),
    Typed(Box<str>, Box<Raw<'a>>),
}

impl Raw<'_> {
    pub fn one_or_list(mut members: Vec<Self>) -> Self {
        if members.len() == 1 { members.swap_remove(0) } else { Self::List(members) }
    }

    fn of_value(model: &Model, value: Value, line: u32) -> Self {
        let id = |number: u64| Self::Id(format!("i{number}").into(), line);
        match value {
            Value::Unset => Self::Unset,
            Value::Derived => Self::Derived,
            Value::Integer(whole) => Self::Plain(Value::Integer(whole)),
            Value::Real(real) => Self::Plain(Value::Real(real)),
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

pub struct Instance<'a> {
    pub keyword: Cow<'a, str>,
    /// `None` for a class that the schema lacks.
    pub class: Option<DeclarationId>,
    pub id: Option<Cow<'a, str>>,
    pub line: u32,
    pub values: Vec<Raw<'a>>,
    /// Whether a note has the record in its place.
    pub is_replaced: bool,
    pub section: Section,
}

impl Instance<'_> {
    /// A record from a note.
    pub fn of_record(model: &Model, id: EntityId) -> Self {
        let (Source { number, line }, section) = (model.source(id), model.section_of(id));
        Self {
            keyword: model.class(id).keyword.to_string().into(),
            class: model.class(id).declaration,
            id: (section == Section::Data).then(|| format!("i{number}").into()),
            line,
            values: model.values(id).map(|value| Raw::of_value(model, value, line)).collect(),
            is_replaced: false,
            section,
        }
    }
}

/// An inverse attribute of `target`, which says that `holder` refers to it.
pub struct Backlink<'a> {
    pub holder: Raw<'a>,
    pub inverse: &'a Inverse,
    pub target: usize,
    pub line: u32,
}

/// Adds the instances to the builder in the order of their lines.
pub fn build(
    mut instances: Vec<Instance>,
    backlinks: &[Backlink],
    schema: &Schema,
    builder: &mut Builder,
    warnings: &mut Warnings,
) {
    let mut order: Vec<_> = (0..instances.len()).filter(|at| !instances[*at].is_replaced).collect();
    order.sort_by_key(|at| instances[*at].line);
    let mut linker = Linker::new(&instances, &order, builder.next_id(), warnings);
    linker.apply(backlinks, &mut instances, schema);
    for instance in order.into_iter().map(|at| &instances[at]) {
        let class = builder.symbol(&*instance.keyword);
        let record = builder.open_record(class, instance.section);
        let number = instance.id.as_deref().and_then(number_of).unwrap_or(0);
        builder.set_source(Source { number, line: instance.line });
        instance.values.iter().for_each(|value| linker.add(value, builder));
        builder.close(record);
    }
}

struct Linker<'w> {
    /// By instance: its record, or that of the note that replaces it.
    records: Vec<Option<EntityId>>,
    by_id: FxHashMap<Box<str>, usize>,
    /// The numbers given to ids that name nothing and are no numbers themselves.
    missing: FxHashMap<Box<str>, u64>,
    highest_number: u64,
    warnings: &'w mut Warnings,
}

impl<'w> Linker<'w> {
    fn new(
        instances: &[Instance],
        order: &[usize],
        first: EntityId,
        warnings: &'w mut Warnings,
    ) -> Self {
        let (mut records, mut by_id) = (vec![None; instances.len()], FxHashMap::default());
        for (rank, &at) in order.iter().enumerate() {
            records[at] = Some(EntityId::from_index(first.index() + rank));
            let Instance { id: Some(id), line, .. } = &instances[at] else { continue };
            match by_id.entry(Box::from(&**id)) {
                Entry::Vacant(entry) => _ = entry.insert(at),
                Entry::Occupied(_) => warnings.add(WarningKind::DuplicateNumber, *line, || {
                    let id = excerpt(id);
                    format!(
                        "the id {id} is used again; both are kept, and references go to the first"
                    )
                }),
            }
        }
        for (at, instance) in instances.iter().enumerate().filter(|(_, old)| old.is_replaced) {
            records[at] = instance.id.as_deref().and_then(|id| records[*by_id.get(id)?]);
        }
        let highest_number = by_id.keys().filter_map(|id| number_of(id)).max().unwrap_or(0);
        Self { records, by_id, missing: FxHashMap::default(), highest_number, warnings }
    }

    fn instance(&self, value: &Raw) -> Option<usize> {
        match value {
            Raw::Instance(at) => Some(*at),
            Raw::Id(id, _) => self.by_id.get(&**id).copied(),
            _ => None,
        }
    }

    fn collect(&self, value: &Raw, found: &mut FxHashSet<Option<EntityId>>) {
        match value {
            Raw::List(members) => members.iter().for_each(|member| self.collect(member, found)),
            Raw::Typed(_, inner) => self.collect(inner, found),
            _ => found.extend(self.instance(value).map(|at| self.records[at])),
        }
    }

    /// Gives each holder the reference that an inverse attribute stands for, unless it has it.
    fn apply(&mut self, backlinks: &[Backlink], instances: &mut [Instance], schema: &Schema) {
        let mut held = FxHashMap::default();
        for &Backlink { ref holder, inverse, target, line } in backlinks {
            let place = self.instance(holder).and_then(|holder| {
                let slots = schema
                    .slots(instances[holder].class?)
                    .iter()
                    .take(instances[holder].values.len());
                Some((
                    holder,
                    slots.into_iter().position(|slot| slot.attribute == inverse.attribute)?,
                ))
            });
            let (forward, name) = (schema.attribute(inverse.attribute), &inverse.name);
            let Some((holder, position)) = place else {
                self.warnings.add(WarningKind::LeftOut, line, || {
                    let source = &schema.declaration(inverse.source).name;
                    format!(
                        "a member of {name} is not defined or is no {source}; the link is left out"
                    )
                });
                continue;
            };
            let value = &mut instances[holder].values[position];
            let known = held.entry((holder, position)).or_insert_with(|| {
                let mut known = FxHashSet::default();
                self.collect(value, &mut known);
                known
            });
            let (is_list, reference) = (
                matches!(schema.resolve(&forward.kind), Resolved::Aggregate(_)),
                Raw::Instance(target),
            );
            match value {
                _ if !known.insert(self.records[target]) => {}
                Raw::Unset if is_list => *value = Raw::List(vec![reference]),
                Raw::Unset => *value = reference,
                Raw::List(members) => members.push(reference),
                _ => self.warnings.add(WarningKind::LeftOut, line, || {
                    format!("a member of {name} has another {}; the link is left out", forward.name)
                }),
            }
        }
    }

    fn add(&mut self, value: &Raw, builder: &mut Builder) {
        match value {
            Raw::Unset => builder.value(Value::Unset),
            Raw::Derived => builder.value(Value::Derived),
            Raw::Plain(number) => builder.value(*number),
            Raw::Text(text) => builder.value(Value::Text(text)),
            Raw::Binary(digits) => builder.value(Value::Binary(digits)),
            Raw::Item(item) => {
                let item = builder.symbol(item);
                builder.item(item);
            }
            Raw::List(members) => {
                let list = builder.open_list();
                members.iter().for_each(|member| self.add(member, builder));
                builder.close(list);
            }
            Raw::Typed(name, inner) => {
                let name = builder.symbol(&**name);
                let typed = builder.open_typed(name);
                self.add(inner, builder);
                builder.close(typed);
            }
            Raw::Id(id, line) if !self.by_id.contains_key(&**id) => {
                builder.value(self.dangling(id, *line))
            }
            Raw::Id(..) | Raw::Instance(_) => {
                let record = self.instance(value).and_then(|at| self.records[at]);
                builder.value(record.map_or(Value::Unset, Value::Reference));
            }
        }
    }

    fn dangling(&mut self, id: &str, line: u32) -> Value<'static> {
        let fresh = self.highest_number + 1 + self.missing.len() as u64;
        let number =
            number_of(id).unwrap_or_else(|| *self.missing.entry(id.into()).or_insert(fresh));
        self.warnings.add(WarningKind::DanglingReference, line, || {
            format!(
                "the id {} is referred to, but not defined; it is kept as #{number}",
                excerpt(id)
            )
        });
        Value::Dangling(number)
    }
}

//! The second pass: resolves ids and inverse attributes, and adds the instances to a model.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{Instance, RawValue, StatedInverse};
use crate::model::entities::{Builder, EntityId, Source, Value};
use crate::model::schema::{Inverse, Resolved, Schema};
use crate::model::syntax::ifcxml::number_of;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Adds the instances to the builder in the order of their lines.
pub fn build(
    mut instances: Vec<Instance>,
    stated_inverses: &[StatedInverse],
    schema: &Schema,
    builder: &mut Builder,
    warnings: &mut Warnings,
) {
    let mut order: Vec<_> = (0..instances.len()).filter(|at| !instances[*at].is_replaced).collect();
    order.sort_by_key(|at| instances[*at].line);
    let mut resolver = Resolver::new(&instances, &order, builder.next_id(), warnings);
    resolver.apply_inverses(stated_inverses, &mut instances, schema);
    for instance in order.into_iter().map(|at| &instances[at]) {
        let class = builder.symbol(&*instance.keyword);
        let record = builder.open_record(class, instance.section);
        let number = instance.id.as_deref().and_then(number_of).unwrap_or(0);
        builder.set_source(Source { number, line: instance.line });
        for value in &instance.values {
            resolver.add_value(value, builder);
        }
        builder.close(record);
    }
}

/// Resolves references to the ids that the records will have in the model.
struct Resolver<'w> {
    /// For each instance, its record or that of the note that replaces it.
    records: Vec<Option<EntityId>>,
    /// The position of the first instance with each XML id.
    by_id: FxHashMap<Box<str>, usize>,
    /// The STEP numbers made up for undefined ids that are not of the form `i12`.
    missing: FxHashMap<Box<str>, u64>,
    highest_number: u64,
    warnings: &'w mut Warnings,
}

impl<'w> Resolver<'w> {
    fn new(
        instances: &[Instance],
        order: &[usize],
        first: EntityId,
        warnings: &'w mut Warnings,
    ) -> Self {
        let mut records = vec![None; instances.len()];
        let mut by_id = FxHashMap::default();
        for (rank, &at) in order.iter().enumerate() {
            records[at] = Some(EntityId::from_index(first.index() + rank));
            let Instance { id: Some(id), line, .. } = &instances[at] else { continue };
            match by_id.entry(Box::from(&**id)) {
                Entry::Vacant(entry) => _ = entry.insert(at),
                Entry::Occupied(_) => warnings.tolerate(
                    WarningKind::DuplicateNumber,
                    *line,
                    || format!("the id {} is used again", excerpt(id)),
                    "both are kept, and references go to the first",
                ),
            }
        }
        for (at, instance) in instances.iter().enumerate().filter(|(_, old)| old.is_replaced) {
            records[at] = instance.id.as_deref().and_then(|id| records[*by_id.get(id)?]);
        }
        let highest_number = by_id.keys().filter_map(|id| number_of(id)).max().unwrap_or(0);
        Self { records, by_id, missing: FxHashMap::default(), highest_number, warnings }
    }

    /// Returns the position of the instance that a value refers to.
    fn instance(&self, value: &RawValue) -> Option<usize> {
        match value {
            RawValue::Instance(at) => Some(*at),
            RawValue::Id(id, _) => self.by_id.get(&**id).copied(),
            _ => None,
        }
    }

    /// Adds the records that a value refers to, at any depth, to `found`.
    fn collect_targets(&self, value: &RawValue, found: &mut FxHashSet<Option<EntityId>>) {
        match value {
            RawValue::List(members) => {
                for member in members {
                    self.collect_targets(member, found);
                }
            }
            RawValue::Typed(_, inner) => self.collect_targets(inner, found),
            _ => found.extend(self.instance(value).map(|at| self.records[at])),
        }
    }

    /// Gives each holder the reference that an inverse attribute stands for, unless it has it
    /// already.
    fn apply_inverses(
        &mut self,
        stated_inverses: &[StatedInverse],
        instances: &mut [Instance],
        schema: &Schema,
    ) {
        // The records that each attribute refers to so far, by holder and position.
        let mut held = FxHashMap::default();
        for &StatedInverse { ref holder, inverse, target, line } in stated_inverses {
            let place = self.instance(holder).and_then(|holder| {
                Some((holder, forward_position(&instances[holder], inverse, schema)?))
            });
            let forward = schema.attribute(inverse.attribute);
            let name = &inverse.name;
            let Some((holder, position)) = place else {
                let source = &schema.declaration(inverse.source).name;
                let fault = || format!("a member of {name} is not defined or is no {source}");
                self.warnings.tolerate(WarningKind::LeftOut, line, fault, "the link is left out");
                continue;
            };
            let value = &mut instances[holder].values[position];
            let known = held.entry((holder, position)).or_insert_with(|| {
                let mut known = FxHashSet::default();
                self.collect_targets(value, &mut known);
                known
            });
            if !known.insert(self.records[target]) {
                continue;
            }
            let is_list = matches!(schema.resolve(&forward.kind), Resolved::Aggregate(_));
            let reference = RawValue::Instance(target);
            match value {
                RawValue::Unset if is_list => *value = RawValue::List(vec![reference]),
                RawValue::Unset => *value = reference,
                RawValue::List(members) => members.push(reference),
                _ => self.warnings.tolerate(
                    WarningKind::LeftOut,
                    line,
                    || format!("a member of {name} has another {}", forward.name),
                    "the link is left out",
                ),
            }
        }
    }

    fn add_value(&mut self, value: &RawValue, builder: &mut Builder) {
        match value {
            RawValue::Unset => builder.value(Value::Unset),
            RawValue::Derived => builder.value(Value::Derived),
            RawValue::Number(number) => builder.value(*number),
            RawValue::Text(text) => builder.value(Value::Text(text)),
            RawValue::Binary(digits) => builder.value(Value::Binary(digits)),
            RawValue::Item(item) => {
                let item = builder.symbol(item);
                builder.item(item);
            }
            RawValue::List(members) => {
                let list = builder.open_list();
                for member in members {
                    self.add_value(member, builder);
                }
                builder.close(list);
            }
            RawValue::Typed(name, inner) => {
                let name = builder.symbol(&**name);
                let typed = builder.open_typed(name);
                self.add_value(inner, builder);
                builder.close(typed);
            }
            RawValue::Id(id, line) if !self.by_id.contains_key(&**id) => {
                builder.value(self.dangling(id, *line))
            }
            RawValue::Id(..) | RawValue::Instance(_) => {
                let record = self.instance(value).and_then(|at| self.records[at]);
                builder.value(record.map_or(Value::Unset, Value::Reference));
            }
        }
    }

    /// Returns the dangling reference for an id that is not defined, with a warning.
    fn dangling(&mut self, id: &str, line: u32) -> Value<'static> {
        let fresh = self.highest_number + 1 + self.missing.len() as u64;
        let number =
            number_of(id).unwrap_or_else(|| *self.missing.entry(id.into()).or_insert(fresh));
        self.warnings.tolerate(
            WarningKind::DanglingReference,
            line,
            || format!("the id {} is referred to, but not defined", excerpt(id)),
            format_args!("it is kept as #{number}"),
        );
        Value::Dangling(number)
    }
}

/// Returns the position in `holder` of the attribute that `inverse` inverts, if it has that one.
fn forward_position(holder: &Instance, inverse: &Inverse, schema: &Schema) -> Option<usize> {
    let slots = schema.slots(holder.class?);
    slots.iter().take(holder.values.len()).position(|slot| slot.attribute == inverse.attribute)
}

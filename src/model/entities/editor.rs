//! Makes a model from another by a few changes to named attributes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, EntityId, Model, PerEntity, Section, Value};
use crate::support::error::{Error, Result};

#[derive(Clone)]
pub enum NewValue {
    Text(String),
    Integer(i64),
    Item(&'static str),
    Entity(EntityId),
    Entities(Vec<EntityId>),
}

type Changes = FxHashMap<&'static str, Option<NewValue>>;

/// Collects changes, and builds the changed model. An attribute that the schema lacks is skipped, so
/// one call can give the attributes of several IFC releases.
pub struct Editor<'a> {
    model: &'a Model,
    added: Vec<&'static str>,
    changed: FxHashMap<EntityId, Changes>,
    removed: FxHashSet<EntityId>,
}

impl<'a> Editor<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            added: Vec::new(),
            changed: FxHashMap::default(),
            removed: FxHashSet::default(),
        }
    }

    pub fn add(
        &mut self,
        class: &'static str,
        values: impl IntoIterator<Item = (&'static str, Option<NewValue>)>,
    ) -> EntityId {
        let id = EntityId::from_index(self.model.len() + self.added.len());
        self.added.push(class);
        self.changed.insert(id, values.into_iter().collect());
        id
    }

    pub fn set(&mut self, id: EntityId, attribute: &'static str, value: Option<NewValue>) {
        self.changed.entry(id).or_default().insert(attribute, value);
    }

    /// Removes an entity, which no remaining entity may refer to.
    pub fn remove(&mut self, id: EntityId) {
        self.removed.insert(id);
    }

    pub fn finish(self) -> Result<Model> {
        let model = self.model;
        let schema = model.schema();
        let kept = || model.ids().filter(|id| !self.removed.contains(id));
        let mut new_ids = PerEntity::new(model, EntityId::from_index(0));
        for (index, id) in kept().enumerate() {
            new_ids[id] = EntityId::from_index(index);
        }
        let mut target = |id: EntityId| {
            if id.index() < model.len() {
                new_ids[id]
            } else {
                EntityId::from_index(id.index() - self.removed.len())
            }
        };
        let mut builder = Builder::default();
        for id in kept() {
            let Some(changes) = self.changed.get(&id) else {
                builder.copy_record(model, id, &mut target);
                continue;
            };
            let class = builder.symbol(&*model.class(id).keyword);
            let record = builder.open_record(class, model.section_of(id));
            for (position, value) in model.values(id).enumerate() {
                match changes.get(&*model.attribute_name(id, position)) {
                    Some(new) => put(&mut builder, new.as_ref(), &mut target),
                    None => builder.copy_value(value, &mut target),
                }
            }
            builder.close(record);
        }
        for (index, name) in (model.len()..).zip(&self.added) {
            let lacking = || Error::invalid(format!("the schema {} has no {name}", schema.name()));
            let class = builder.symbol(name);
            let changes = &self.changed[&EntityId::from_index(index)];
            let record = builder.open_record(class, Section::Data);
            for slot in schema.slots(schema.find(name).ok_or_else(lacking)?) {
                let value = changes.get(&*schema.attribute(slot.attribute).name);
                put(&mut builder, value.and_then(Option::as_ref), &mut target);
            }
            builder.close(record);
        }
        builder.finish(schema.clone())
    }
}

fn put(
    builder: &mut Builder,
    value: Option<&NewValue>,
    target: &mut impl FnMut(EntityId) -> EntityId,
) {
    match value {
        None => builder.value(Value::Unset),
        Some(NewValue::Text(text)) => builder.value(Value::Text(text)),
        Some(NewValue::Integer(integer)) => builder.value(Value::Integer(*integer)),
        Some(NewValue::Entity(id)) => builder.value(Value::Reference(target(*id))),
        Some(NewValue::Item(item)) => {
            let item = builder.symbol(item);
            builder.item(item);
        }
        Some(NewValue::Entities(ids)) => {
            let list = builder.open_list();
            for id in ids {
                builder.value(Value::Reference(target(*id)));
            }
            builder.close(list);
        }
    }
}

//! Merges one record, attribute by attribute.

use serde_json::{Value as Json, json};

use super::clash::format_change;
use super::rulings::Aspect;
use super::values::{AttributeOf, MergedRecord, MergedValue, ValueContext, unopposed_side};
use super::{
    BASE, ConflictKind, FIRST, InputEntity, Merger, PerInput, SECOND, only_side, other_side,
};
use crate::history::model_diff::compare::{Differences, OMITTED_FROM_PATHS};
use crate::history::model_diff::display::main_attribute;
use crate::model::entities::{EntityId, Section, Value};

/// The attributes that hold a shape or a placement. Half of one from each side would make no sense.
const INDIVISIBLE_ATTRIBUTES: [&str; 4] =
    ["Representation", "MappedRepresentation", "ConnectionGeometry", "ObjectPlacement"];

/// The attributes that refine an entity's class.
const CLASS_ATTRIBUTES: [&str; 5] =
    ["PredefinedType", "ObjectType", "ElementType", "ProcessType", "ResourceType"];

impl<'a> Merger<'a, '_, '_> {
    /// Merges the versions of an entity. If only one side has it, that version is copied.
    ///
    /// The caller will replace the attributes at the positions `ignored`, so they never conflict.
    pub(super) fn merge_record(
        &mut self,
        ids: PerInput<EntityId>,
        context: &ValueContext,
        ignored: &[usize],
    ) -> Option<MergedRecord<'a>> {
        let name = self.name(InputEntity::first_of(ids)?);
        if let Some(placement) = self.placements.get(name) {
            return Some(placement.clone());
        }
        if let Some(side) = self.rulings.side(name, &Aspect::Whole)
            && ids[side].is_some()
        {
            return self.copy_record(only_side(ids, side));
        }
        if ids[FIRST].is_none() || ids[SECOND].is_none() {
            return self.copy_record(ids);
        }
        let inputs = self.inputs;
        let ruled_side = self.rulings.side(name, &Aspect::Class);
        let class_side = ruled_side.unwrap_or_else(|| self.choose_class(ids, context));
        let model = inputs[class_side].model();
        let id = ids[class_side]?;
        let class = model.class(id);
        let same_class =
            self.class_hashes(ids).into_iter().flatten().all(|hash| hash == class.hash);
        let is_bookkeeping =
            model.section_of(id) == Section::Header || &*class.keyword == "IFCAPPLICATION";
        let mut count = model.values(id).len();
        if same_class {
            let other = other_side(class_side);
            count = count.max(inputs[other].model().values(ids[other]?).len());
        }

        let origin = InputEntity { side: class_side, id };
        let mut merged = Vec::new();
        for position in 0..count {
            let values = if same_class {
                self.values_at(ids, position)
            } else {
                let name = model.attribute_name(id, position);
                [BASE, FIRST, SECOND].map(|side| Some(inputs[side].model().get(ids[side]?, &name)))
            };
            let is_global_id = position == 0 && model.global_id(id).is_some();
            let never_conflicts = is_bookkeeping
                || is_global_id
                || ignored.contains(&position)
                || class.owner_history == Some(position);
            let side = if !same_class && !self.classes_share_attribute(ids, class_side, position) {
                // The other class lacks the attribute, or means something else by it.
                Some(class_side)
            } else if ruled_side.is_some()
                && CLASS_ATTRIBUTES.contains(&&*model.attribute_name(id, position))
            {
                ruled_side
            } else {
                self.side_without_deleted_target(values)
                    .or_else(|| self.side_to_copy(values, context))
                    .or_else(|| never_conflicts.then(|| self.later_side(values)))
            };
            merged.push(match side {
                Some(side) => MergedValue::Copied(side, values[side].unwrap_or(Value::Unset)),
                None => {
                    self.merge_attribute(origin, AttributeOf { ids, position }, values, context)
                }
            });
        }
        Some(MergedRecord { origin, values: merged, sources: ids })
    }

    /// Copies the entity of the first side that has one, or else that of the base.
    pub(super) fn copy_record(&self, ids: PerInput<EntityId>) -> Option<MergedRecord<'a>> {
        let origin = InputEntity::first_of(ids)?;
        let values = self.inputs[origin.side].model().values(origin.id);
        let values = values.map(|value| MergedValue::Copied(origin.side, value)).collect();
        Some(MergedRecord { origin, values, sources: ids })
    }

    /// Merges an attribute that cannot simply be copied. `context` is that of its record.
    fn merge_attribute(
        &mut self,
        origin: InputEntity,
        attribute: AttributeOf,
        values: PerInput<Value<'a>>,
        context: &ValueContext,
    ) -> MergedValue<'a> {
        let model = self.inputs[origin.side].model();
        let name = model.attribute_name(origin.id, attribute.position);
        let is_omitted = OMITTED_FROM_PATHS.contains(&&*name)
            || name == "HasPropertySets"
            || main_attribute(model, origin.id) == Some(attribute.position);
        let context = ValueContext {
            indivisible: INDIVISIBLE_ATTRIBUTES.contains(&&*name),
            attribute: Some(attribute),
            ..context.descend(if is_omitted { "" } else { &name })
        };
        self.merge_value(values, &context).unwrap_or(MergedValue::Copied(origin.side, Value::Unset))
    }

    /// If just one side's value is a reference to a deleted object, returns the other side.
    fn side_without_deleted_target(&self, values: PerInput<Value>) -> Option<usize> {
        let has_deleted_target = |side: usize| {
            values[side].is_some_and(|value| {
                value.as_entity().is_some() && self.refers_to(side, value, &self.deleted)
            })
        };
        match [FIRST, SECOND].map(has_deleted_target) {
            [true, false] => Some(SECOND),
            [false, true] => Some(FIRST),
            _ => None,
        }
    }

    fn class_hashes(&self, ids: PerInput<EntityId>) -> PerInput<u64> {
        [BASE, FIRST, SECOND].map(|side| Some(self.inputs[side].model().class(ids[side]?).hash))
    }

    /// Returns the side whose class is taken. A new class conflicts with a different new class,
    /// and with an edit to an attribute that it lacks.
    fn choose_class(&mut self, ids: PerInput<EntityId>, context: &ValueContext) -> usize {
        let hashes = self.class_hashes(ids);
        let mut lost_edit = None;
        if let Some(side) = unopposed_side(hashes) {
            let editor = other_side(side);
            if ids[BASE].is_none() || hashes[side] == hashes[editor] {
                return side;
            }
            let Some(edit) = self.edit_lost_with_class(ids, editor) else { return side };
            lost_edit = Some((editor, edit));
        }
        let mut reported = [BASE, FIRST, SECOND]
            .map(|side| json!(ids[side].map(|id| self.inputs[side].model().class(id).name())));
        if let Some((editor, edit)) = lost_edit {
            reported[editor] = json!(edit);
        }
        self.decide(
            context.subject,
            ConflictKind::BothModified,
            &context.descend("Class").path,
            reported,
        )
    }

    /// Describes the first edit by `editor` to an attribute that the other side's class lacks.
    fn edit_lost_with_class(&mut self, ids: PerInput<EntityId>, editor: usize) -> Option<String> {
        let model = self.inputs[editor].model();
        let id = ids[editor]?;
        for position in 0..model.values(id).len() {
            let found = self.attribute_differences(ids, position, BASE, editor);
            if let Some(change) = found.listed.first()
                && !self.classes_share_attribute(ids, editor, position)
            {
                let name = model.attribute_name(id, position);
                return Some(format!("{name}{}: {}", change.path, format_change(change)));
            }
        }
        None
    }

    /// Returns whether the classes of both sides have the very same attribute at `position`.
    fn classes_share_attribute(
        &self,
        ids: PerInput<EntityId>,
        side: usize,
        position: usize,
    ) -> bool {
        let attribute = |side: usize| {
            let model = self.inputs[side].model();
            let slots = model.schema().slots(model.class(ids[side]?).declaration?);
            Some(slots.get(position)?.attribute)
        };
        attribute(side) == attribute(other_side(side))
    }

    /// Returns the side whose owner history has the later date. For other values it is the first.
    fn later_side(&self, values: PerInput<Value>) -> usize {
        let date = |side: usize| {
            let model = self.inputs[side].model();
            let id = values[side]?.as_entity()?;
            ["LastModifiedDate", "CreationDate"]
                .into_iter()
                .find_map(|name| model.get(id, name).as_number())
        };
        if date(SECOND) > date(FIRST) { SECOND } else { FIRST }
    }

    /// Returns the value that each of the records has at one position.
    pub(super) fn values_at(
        &self,
        ids: PerInput<EntityId>,
        position: usize,
    ) -> PerInput<Value<'a>> {
        [BASE, FIRST, SECOND]
            .map(|side| Some(self.inputs[side].model().value(ids[side]?, position)))
    }

    /// Compares one attribute between the records of two inputs.
    pub(super) fn attribute_differences(
        &mut self,
        ids: PerInput<EntityId>,
        position: usize,
        from: usize,
        to: usize,
    ) -> Differences {
        let values = self.values_at(ids, position);
        self.differences(values, from, to, Some(AttributeOf { ids, position }))
    }

    /// Compares the records of two inputs. It leaves out bookkeeping, noise, and changes inside
    /// the anchors that they refer to.
    pub(super) fn record_differences(
        &mut self,
        ids: PerInput<EntityId>,
        from: usize,
        to: usize,
    ) -> Differences {
        let (Some(old), Some(new)) = (ids[from], ids[to]) else {
            return Differences::one(Json::Null, Json::Null);
        };
        let model = self.inputs[to].model();
        let old_class = self.inputs[from].model().class(old);
        let new_class = model.class(new);
        let mut found = Differences::default();
        if old_class.hash != new_class.hash {
            let change = Differences::one(json!(old_class.name()), json!(new_class.name()));
            found.add_part(&change, || ".Class".into());
            return found;
        }
        let start = usize::from(model.global_id(new).is_some());
        for position in start..model.values(new).len() {
            if new_class.owner_history != Some(position) {
                let part = self.attribute_differences(ids, position, from, to);
                found.add_part(&part, || format!(".{}", model.attribute_name(new, position)));
            }
        }
        found
    }
}

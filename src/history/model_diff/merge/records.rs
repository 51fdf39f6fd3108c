//! Merges one record, attribute by attribute.

use serde_json::{Value as Json, json};

use super::values::{Out, Place, Record, unopposed};
use super::{BASE, ConflictKind, FIRST, Merger, SECOND, Three, any, other};
use crate::history::model_diff::compare::{Differences, SILENT};
use crate::history::model_diff::shown::main_attribute;
use crate::history::model_diff::spell;
use crate::model::entities::{EntityId, Section, Value};

/// Attributes that are a shape, of which halves from two sides make no sense together.
const SHAPES: [&str; 4] =
    ["Representation", "MappedRepresentation", "ConnectionGeometry", "ObjectPlacement"];

impl<'a> Merger<'a, '_, '_> {
    /// Merges entities of which at least one side has one. A side without one counts as the base.
    pub(super) fn record(
        &mut self,
        ids: Three<EntityId>,
        place: &Place,
        skip: &[usize],
    ) -> Option<Record<'a>> {
        let inputs = self.inputs;
        let (Some(_), Some(_)) = (ids[FIRST], ids[SECOND]) else {
            let (side, id) = any(&ids)?;
            return Some(Record {
                like: (side, id),
                values: inputs[side]
                    .model()
                    .values(id)
                    .map(|value| Out::Copy(side, value))
                    .collect(),
                sources: ids,
            });
        };
        let classes =
            [BASE, FIRST, SECOND].map(|side| ids[side].map(|id| inputs[side].model().class(id)));
        let side = self.class_side(ids, place);
        let (model, id) = (inputs[side].model(), ids[side]?);
        if model.is_a(id, "IFCOBJECTPLACEMENT") {
            return self.placement(ids, place);
        }
        let same_class = classes.iter().flatten().all(|class| class.hash == model.class(id).hash);
        let is_bookkeeping = model.section_of(id) == Section::Header
            || &*model.class(id).keyword == "IFCAPPLICATION";
        let count = [FIRST, SECOND]
            .into_iter()
            .filter(|_| same_class)
            .filter_map(|side| Some(inputs[side].model().values(ids[side]?).len()))
            .max();
        let mut values = Vec::new();
        for position in 0..count.unwrap_or(model.values(id).len()) {
            let name = || model.attribute_name(id, position);
            let get = |side: usize| {
                let (model, id) = (inputs[side].model(), ids[side]?);
                Some(if same_class { model.value(id, position) } else { model.get(id, &name()) })
            };
            let three = [BASE, FIRST, SECOND].map(get);
            // The other class lacks the attribute, or means something else by it.
            let is_own = !same_class && !self.shares(ids, side, position);
            let is_lost = |side: usize| {
                three[side].filter(|value| value.as_entity().is_some()).is_some_and(|value| {
                    self.refers_to(side, value, |name| self.dead.contains(name))
                })
            };
            let forced = match [FIRST, SECOND].map(is_lost) {
                _ if is_own => Some(side),
                [true, false] => Some(SECOND),
                [false, true] => Some(FIRST),
                _ => None,
            };
            let renews_id = position == 0 && model.global_id(id).is_some();
            let quiet = is_bookkeeping
                || renews_id
                || skip.contains(&position)
                || model.class(id).owner_history == Some(position);
            values.push(
                match forced
                    .or_else(|| self.plain_choice(three, place))
                    .or_else(|| quiet.then(|| self.later(three)))
                {
                    Some(side) => Out::Copy(side, three[side].unwrap_or(Value::Unset)),
                    None => {
                        let name = name();
                        let silent = SILENT.contains(&&*name)
                            || name == "HasPropertySets"
                            || main_attribute(model, id) == Some(position);
                        let step = place.then(if silent { "" } else { &name });
                        let inner = Place {
                            whole: SHAPES.contains(&&*name),
                            attribute: Some((ids, position)),
                            ..step
                        };
                        self.value(three, &inner).unwrap_or(Out::Copy(side, Value::Unset))
                    }
                },
            );
        }
        Some(Record { like: (side, id), values, sources: ids })
    }

    /// The side whose class is taken. A new class conflicts with an edit that it has no place for.
    fn class_side(&mut self, ids: Three<EntityId>, place: &Place) -> usize {
        let inputs = self.inputs;
        let classes =
            [BASE, FIRST, SECOND].map(|side| ids[side].map(|id| inputs[side].model().class(id)));
        let hashes = classes.map(|class| class.map(|class| class.hash));
        let mut lost_edit = None;
        if let Some(side) = unopposed(hashes) {
            let (editor, model) = (other(side), inputs[other(side)].model());
            let (Some(_), Some(new), true) =
                (ids[BASE], ids[editor], hashes[side] != hashes[editor])
            else {
                return side;
            };
            let lost = (0..model.values(new).len()).find_map(|position| {
                let values = self.values_at(ids, position);
                let found = self.differences(values, BASE, editor, Some((ids, position)));
                let change = found.first.first().filter(|_| !self.shares(ids, editor, position))?;
                let [name, old, new] = [
                    model.attribute_name(new, position).to_string(),
                    spell(&change.old, true),
                    spell(&change.new, true),
                ];
                Some(format!("{name}{}: {old} → {new}", change.path))
            });
            let Some(lost) = lost else { return side };
            lost_edit = Some((editor, lost));
        }
        let mut shown = classes.map(|class| json!(class.map(|class| class.name())));
        if let Some((editor, lost)) = lost_edit {
            shown[editor] = json!(lost);
        }
        self.decide(place.subject, ConflictKind::BothModified, &place.then("Class").path, shown)
    }

    /// Whether the other side's class has the very attribute that `side`'s has at `position`.
    fn shares(&self, ids: Three<EntityId>, side: usize, position: usize) -> bool {
        let slots = |side: usize| {
            let model = self.inputs[side].model();
            Some(model.schema().slots(model.class(ids[side]?).declaration?))
        };
        let attribute = |side: usize| Some(slots(side)?.get(position)?.attribute);
        attribute(side) == attribute(other(side))
    }

    /// Of two owner histories, the one with the later date. Otherwise simply the first.
    fn later(&self, values: Three<Value>) -> usize {
        let date = |side: usize| {
            let (model, id) = (self.inputs[side].model(), values[side]?.as_entity()?);
            ["LastModifiedDate", "CreationDate"]
                .into_iter()
                .find_map(|name| model.get(id, name).as_number())
        };
        if date(SECOND) > date(FIRST) { SECOND } else { FIRST }
    }

    /// What a placement is relative to and where it is in that are one value.
    fn placement(&mut self, ids: Three<EntityId>, place: &Place) -> Option<Record<'a>> {
        let inputs = self.inputs;
        let all = [BASE, FIRST, SECOND]
            .map(|side| ids[side].map(|id| Value::List(inputs[side].model().values(id))));
        let side = unopposed(self.hashes(all, false)).unwrap_or_else(|| {
            let found = [(FIRST, SECOND), (BASE, FIRST), (BASE, SECOND)]
                .map(|(a, b)| self.record_differences(ids, a, b));
            self.choose(
                &found,
                ids.map(|id| id.map(Value::Reference)),
                &place.then("ObjectPlacement"),
            )
        });
        let mut only = [None; 3];
        only[side] = ids[side];
        self.record(only, place, &[])
    }

    /// What each of the records has at one position.
    pub(super) fn values_at(&self, ids: Three<EntityId>, position: usize) -> Three<Value<'a>> {
        [BASE, FIRST, SECOND]
            .map(|side| Some(self.inputs[side].model().value(ids[side]?, position)))
    }

    /// The differences of two records that are neither bookkeeping nor noise, nor inside an anchor.
    pub(super) fn record_differences(
        &mut self,
        ids: Three<EntityId>,
        from: usize,
        to: usize,
    ) -> Differences {
        let (Some(old), Some(new)) = (ids[from], ids[to]) else {
            return Differences::one(Json::Null, Json::Null);
        };
        let (before, after) = (self.inputs[from].model(), self.inputs[to].model());
        if before.class(old).hash != after.class(new).hash {
            let mut found = Differences::default();
            found.nest(
                &Differences::one(json!(before.class(old).name()), json!(after.class(new).name())),
                || ".Class".into(),
            );
            return found;
        }
        let mut found = Differences::default();
        let first = usize::from(after.global_id(new).is_some());
        for position in (first..after.values(new).len())
            .filter(|at| after.class(new).owner_history != Some(*at))
        {
            let values = self.values_at(ids, position);
            let part = self.differences(values, from, to, Some((ids, position)));
            found.nest(&part, || format!(".{}", after.attribute_name(new, position)));
        }
        found
    }
}

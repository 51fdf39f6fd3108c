//! Merges one value. It is taken whole from one side if the other left it alone, and otherwise
//! merged by its parts. Where that is not possible either, there is a conflict.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::{
    BASE, COMPARISONS, ConflictKind, FIRST, InputEntity, Merger, PerInput, SECOND, clash,
    other_side,
};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::display::value_as_json;
use crate::history::model_diff::pose::Pose;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Role, Value};

/// Values that are nested deeper than this conflict as wholes.
const MAX_DEPTH: usize = 24;

/// The classes whose instances are never put together from both sides.
const INDIVISIBLE: [&str; 4] =
    ["IFCREPRESENTATIONITEM", "IFCREPRESENTATION", "IFCPROFILEDEF", "IFCNAMEDUNIT"];

/// A value of the result, in terms of the inputs.
#[derive(Clone)]
pub(super) enum MergedValue<'a> {
    /// A value as this input has it.
    Copied(usize, Value<'a>),
    /// A list or set that was merged member by member.
    Members(Vec<MergedValue<'a>>),
    /// A reference to the record at this position of [`Merger::combined`].
    Combined(usize),
    /// A reference to new axes with this pose, for the placement with this name.
    Axes(&'a str, Box<Pose>),
}

/// A record of the result, in terms of the inputs.
#[derive(Clone)]
pub(super) struct MergedRecord<'a> {
    /// The entity that gives the record its name and its class.
    pub origin: InputEntity,
    pub values: Vec<MergedValue<'a>>,
    /// The entities that it was made from.
    pub sources: PerInput<EntityId>,
}

/// One attribute of the entities that are being merged.
#[derive(Clone, Copy)]
pub(super) struct AttributeOf {
    pub ids: PerInput<EntityId>,
    pub position: usize,
}

/// Where in the model a value is, and what follows from that for its merge.
#[derive(Clone)]
pub(super) struct ValueContext {
    /// The entity that conflicts are about.
    pub subject: InputEntity,
    /// The way from the subject to the value.
    pub path: String,
    /// Whether references to what an element owns are weak, as `inputs` defines it.
    pub weak: bool,
    /// The number of steps from the subject, including those that the path leaves out.
    pub depth: usize,
    /// Whether the value must come whole from one side.
    pub indivisible: bool,
    /// The attribute that has the value. It is `None` for a member of a list or set.
    pub attribute: Option<AttributeOf>,
}

impl ValueContext {
    /// Returns the context for the subject itself.
    pub fn new(subject: InputEntity) -> Self {
        Self {
            subject,
            path: String::new(),
            weak: false,
            depth: 0,
            indivisible: false,
            attribute: None,
        }
    }

    /// Returns the context one step further in. An empty step leaves the path as it is.
    pub fn descend(&self, step: &str) -> Self {
        let path =
            if step.is_empty() { self.path.clone() } else { format!("{}.{step}", self.path) };
        Self { path, depth: self.depth + 1, ..self.clone() }
    }
}

/// Applies the basic rule of a three-way merge to hashes. Returns the side to take if at most one
/// has changed, or both in the same way.
pub(super) fn unopposed_side([base, first, second]: PerInput<u64>) -> Option<usize> {
    if second == base || second == first {
        Some(FIRST)
    } else if first == base {
        Some(SECOND)
    } else {
        None
    }
}

impl<'a> Merger<'a, '_, '_> {
    /// Merges a value. Returns `None` if the result lacks it.
    pub(super) fn merge_value(
        &mut self,
        values: PerInput<Value<'a>>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let copy = |side: usize| values[side].map(|value| MergedValue::Copied(side, value));
        if let Some(side) = self.side_to_copy(values, context) {
            return copy(side);
        }
        // A side that deletes a shape may leave its style behind, pointing at nothing. If the shape
        // is restored, the style must point at it again.
        if context.weak
            && let Some(Value::Reference(_)) = values[BASE]
            && let Some(side) = unopposed_side(self.hashes(values, true))
        {
            let is_cleared = matches!(values[side], Some(Value::Unset));
            return copy(if is_cleared { other_side(side) } else { side });
        }
        if !context.indivisible
            && context.depth < MAX_DEPTH
            && let Some(merged) = self.merge_by_parts(values, context)
        {
            return Some(merged);
        }
        let found =
            COMPARISONS.map(|(from, to)| self.differences(values, from, to, context.attribute));
        copy(self.choose_side(&found, values, context))
    }

    /// Returns the side from which a value can be taken whole. There is none if the sides changed
    /// it in different ways, or if the base's value refers to something that has been restored.
    pub(super) fn side_to_copy(
        &self,
        values: PerInput<Value>,
        context: &ValueContext,
    ) -> Option<usize> {
        if !self.restored.is_empty()
            && let Some(base) = values[BASE]
            && base.references().any(|id| self.restored.contains(self.inputs[BASE].name(id)))
        {
            return None;
        }
        unopposed_side(self.hashes(values, context.weak))
    }

    /// Hashes the value of each input.
    pub(super) fn hashes(&self, values: PerInput<Value>, weak: bool) -> PerInput<u64> {
        [BASE, FIRST, SECOND]
            .map(|side| values[side].map(|value| self.inputs[side].hash(value, weak)))
    }

    /// Compares the values of two inputs, which must be one of the [`COMPARISONS`].
    pub(super) fn differences(
        &mut self,
        values: PerInput<Value>,
        from: usize,
        to: usize,
        attribute: Option<AttributeOf>,
    ) -> Differences {
        let hashes = self.hashes(values, false);
        if hashes[from] == hashes[to] {
            return Differences::default();
        }
        let (Some(old), Some(new)) = (values[from], values[to]) else {
            return Differences::one(self.as_json(values, from), self.as_json(values, to));
        };
        let comparer = &mut self.comparers[if from == BASE { to } else { BASE }];
        if let Some(AttributeOf { ids, position }) = attribute
            && let (Some(_), Some(owner)) = (ids[from], ids[to])
        {
            comparer.compare_attribute([old, new], owner, position)
        } else {
            comparer.compare_values(old, new, Measure::Other)
        }
    }

    /// Returns the value of one input as a report shows it, or null if that input lacks it.
    fn as_json(&self, values: PerInput<Value>, side: usize) -> Json {
        values[side].map_or(Json::Null, |value| value_as_json(self.inputs[side].model(), value))
    }

    /// Returns the side to take a value from that both have changed. If only one change is more
    /// than noise, that one wins. Otherwise the resolver decides. `found` has the differences for
    /// each of the [`COMPARISONS`].
    pub(super) fn choose_side(
        &mut self,
        found: &[Differences; 3],
        values: PerInput<Value>,
        context: &ValueContext,
    ) -> usize {
        let [between_sides, first_changes, second_changes] = found;
        if between_sides.total == 0 || second_changes.total == 0 {
            return FIRST;
        }
        if first_changes.total == 0 {
            return SECOND;
        }
        // A layer lists the parts of a shape too. Their conflict has been decided with the shape's.
        if context.weak
            && let Some(part) = values[BASE].and_then(Value::as_entity)
        {
            let base = &self.inputs[BASE];
            for side in [FIRST, SECOND] {
                let mut items = base.model().references(part);
                if items.any(|item| self.overruled.contains(&(side, base.name(item)))) {
                    return other_side(side);
                }
            }
        }
        let kind = match values {
            [None, ..] => ConflictKind::BothAdded,
            [Some(_), Some(_), Some(_)] => ConflictKind::BothModified,
            _ => ConflictKind::ModifiedDeleted,
        };
        let wholes = [BASE, FIRST, SECOND].map(|side| self.as_json(values, side));
        let (path, reported) = clash::describe(kind, found, wholes);
        let winner =
            self.decide(context.subject, kind, &format!("{}{path}", context.path), reported);
        self.resolver.add_differences(between_sides, path, self.our_side == FIRST);
        if context.indivisible {
            self.overrule(other_side(winner), values);
        }
        winner
    }

    /// Records all the parts of a shape that lost, both before and after the loser's change.
    fn overrule(&mut self, loser: usize, values: PerInput<Value>) {
        for side in [BASE, loser] {
            let input = &self.inputs[side];
            let mut visited = FxHashSet::default();
            let mut todo: Vec<_> = values[side].into_iter().flat_map(Value::references).collect();
            while let Some(id) = todo.pop() {
                if !input.is_anchor[id] && visited.insert(id) {
                    self.overruled.insert((loser, input.name(id)));
                    todo.extend(input.model().references(id));
                }
            }
        }
    }

    /// Returns whether a value is a property set that the removals of both sides have left empty.
    pub(super) fn is_emptied(&self, value: &MergedValue) -> bool {
        let MergedValue::Combined(position) = value else { return false };
        let MergedRecord { origin, values, .. } = &self.combined[*position];
        let is_empty = |value: &MergedValue| matches!(value, MergedValue::Members(members) if members.is_empty());
        self.inputs[origin.side].model().role(origin.id) == Role::Definition
            && values.iter().any(is_empty)
    }

    /// Merges references, sets or lists by their parts. Returns `None` if that is not possible.
    fn merge_by_parts(
        &mut self,
        values: PerInput<Value<'a>>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let base = values[BASE].filter(|value| !matches!(value, Value::Unset));
        match (base, values[FIRST]?, values[SECOND]?) {
            (
                None | Some(Value::Reference(_)),
                Value::Reference(first),
                Value::Reference(second),
            ) => self.combine_entities(
                [base.and_then(Value::as_entity), Some(first), Some(second)],
                context,
            ),
            (
                None | Some(Value::Set(_)),
                Value::Set(_) | Value::Unset,
                Value::Set(_) | Value::Unset,
            ) => self.merge_set(values, context),
            (
                None | Some(Value::List(_)),
                Value::List(_) | Value::Unset,
                Value::List(_) | Value::Unset,
            ) => self.merge_list(values, context),
            _ => None,
        }
    }

    /// Returns whether a side has put another definition in the place of one, such as another
    /// classification reference. One with only a new name is still the same.
    fn is_replaced(&self, ids: PerInput<EntityId>) -> bool {
        let key = |side: usize| Some(self.inputs[side].definitions.key(ids[side]?)?.short);
        let Some(old) = ids[BASE] else { return key(FIRST) != key(SECOND) };
        [FIRST, SECOND].into_iter().filter(|side| key(*side) != key(BASE)).any(|side| {
            let positions = 0..self.inputs[BASE].model().values(old).len();
            let hashes = positions.map(|at| self.hashes(self.values_at(ids, at), false));
            key(FIRST) != key(SECOND) && hashes.filter(|hash| hash[side] != hash[BASE]).count() > 1
        })
    }

    /// Merges entities attribute by attribute, such as two versions of a property set. Returns
    /// `None` unless they are all values of one class that is not [`INDIVISIBLE`].
    fn combine_entities(
        &mut self,
        ids: PerInput<EntityId>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let model = self.inputs[FIRST].model();
        let first = ids[FIRST]?;
        for (input, id) in self.inputs.iter().zip(ids) {
            let Some(id) = id else { continue };
            if !input.is_value(id, context.weak)
                || input.model().class(id).hash != model.class(first).hash
            {
                return None;
            }
        }
        if INDIVISIBLE.iter().any(|class| model.is_a(first, class)) || self.is_replaced(ids) {
            return None;
        }
        if let Some(&position) = self.combined_positions.get(&ids) {
            // A conflict in a shared value is reported once, and settled for all its users.
            if let Some(winners) = self.combined_winners.get(&position).cloned() {
                self.winners_mut(context.subject).extend(winners);
            }
            return Some(MergedValue::Combined(position));
        }
        let context = ValueContext { attribute: None, ..context.clone() };
        let subject = self.name(context.subject);
        let earlier = self.disclosures.winners.get(subject).map_or(0, Vec::len);
        let record = self.merge_record(ids, &context, &[])?;
        let position = self.combined.len();
        if let Some(winners) =
            self.disclosures.winners.get(subject).filter(|all| all.len() > earlier)
        {
            self.combined_winners.insert(position, winners[earlier..].to_vec());
        }
        self.combined.push(record);
        self.combined_positions.insert(ids, position);
        Some(MergedValue::Combined(position))
    }
}

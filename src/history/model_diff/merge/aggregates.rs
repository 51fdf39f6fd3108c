//! Merges sets, and lists of entities, member by member.
//!
//! Each member gets a *key*, by which it is found in the other inputs. The key is the entity's
//! name, or a hash of a member that is no entity. In a set, a value with a label goes by that
//! label if possible, so that properties are merged by their names.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::values::{AttributeOf, MergedValue, ValueContext, unopposed_side};
use super::{BASE, FIRST, InputEntity, Merger, PerInput, SECOND, first_present, other_side};
use crate::model::entities::Value;
use crate::support::hash;

/// The members that each input has.
type Members<'a> = [Vec<Value<'a>>; 3];
/// The keys of those members, in the same order.
type MemberKeys = [Vec<u64>; 3];

impl<'a> Merger<'a, '_, '_> {
    /// Merges a set. Returns `None` if its members have no distinct keys.
    pub(super) fn merge_set(
        &mut self,
        values: PerInput<Value<'a>>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let members = members_of(values);
        let by_name = |side, member| self.name_key(side, member, context);
        let by_label = |side, member| match self.member_label(side, member, context) {
            Some(label) => hash::text(label),
            None => by_name(side, member),
        };
        let keys =
            distinct_keys(&members, by_label).or_else(|| distinct_keys(&members, by_name))?;
        self.merge_members(group_by_key(&members, &keys).into_values(), context)
    }

    /// Merges a list. Returns `None` unless its members are distinct entities, whose orders can be
    /// reconciled.
    pub(super) fn merge_list(
        &mut self,
        values: PerInput<Value<'a>>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let members = members_of(values);
        if members.iter().flatten().any(|member| member.as_entity().is_none()) {
            return None;
        }
        let keys = distinct_keys(&members, |side, member| self.name_key(side, member, context))?;
        let by_key = group_by_key(&members, &keys);
        let order = merged_order(&keys)?;
        self.merge_members(order.into_iter().map(|key| by_key[&key]), context)
    }

    /// Returns the label of a member that is merged as a value.
    fn member_label(&self, side: usize, member: Value, context: &ValueContext) -> Option<&'a str> {
        let input = &self.inputs[side];
        let id = member.as_entity().filter(|id| input.is_value(*id, context.weak))?;
        input.model().label(id)
    }

    /// Returns the key of a member without regard to labels.
    fn name_key(&self, side: usize, member: Value, context: &ValueContext) -> u64 {
        let input = &self.inputs[side];
        match member.as_entity() {
            Some(id) => hash::text(input.name(id)),
            None => input.hash(member, context.weak),
        }
    }

    /// Merges the versions of each member, in the given order.
    fn merge_members(
        &mut self,
        members: impl Iterator<Item = PerInput<Value<'a>>>,
        context: &ValueContext,
    ) -> Option<MergedValue<'a>> {
        let inputs = self.inputs;
        let mut merged = Vec::new();
        // For each side, the content hashes of its new values that the other has not repeated yet.
        let mut added: [FxHashSet<u64>; 3] = Default::default();
        for versions in members {
            let (side, member) = first_present(&versions)?;
            let input = &inputs[side];
            if let Some(id) = member.as_entity() {
                let is_missing = versions[FIRST].is_none() || versions[SECOND].is_none();
                if is_missing && self.restored.contains(input.name(id)) {
                    merged.push(MergedValue::Copied(side, member));
                    continue;
                }
                // The same new value counts once, even under two names.
                if versions[BASE].is_none() && input.is_value(id, context.weak) {
                    let content = input.version.content(id);
                    if added[other_side(side)].remove(&content) {
                        continue;
                    }
                    added[side].insert(content);
                }
            }
            let label = self.member_label(side, member, context).unwrap_or_default();
            let member_context = ValueContext { attribute: None, ..context.descend(label) };
            if let Some(value) = self.merge_value(versions, &member_context) {
                merged.push(value);
            }
        }
        merged.retain(|member| !self.is_emptied(member));
        if merged.is_empty()
            && context.attribute.is_some_and(|attribute| self.is_optional(attribute))
        {
            return Some(MergedValue::Copied(FIRST, Value::Unset));
        }
        Some(MergedValue::Members(merged))
    }

    /// Returns whether the schema lets an attribute be unset.
    fn is_optional(&self, AttributeOf { ids, position }: AttributeOf) -> bool {
        let Some(InputEntity { side, id }) = InputEntity::first_of(ids) else { return false };
        let model = self.inputs[side].model();
        let schema = model.schema();
        let slot = model.class(id).declaration.and_then(|class| schema.slots(class).get(position));
        slot.is_some_and(|slot| schema.attribute(slot.attribute).optional)
    }
}

fn members_of(values: PerInput<Value<'_>>) -> Members<'_> {
    values.map(|value| value.and_then(Value::members).into_iter().flatten().collect())
}

/// Returns the key of each member, or `None` if two members of one input have the same key.
fn distinct_keys<'a>(
    members: &Members<'a>,
    key: impl Fn(usize, Value<'a>) -> u64,
) -> Option<MemberKeys> {
    let keys: MemberKeys = [BASE, FIRST, SECOND]
        .map(|side| members[side].iter().map(|member| key(side, *member)).collect());
    let are_distinct = |keys: &Vec<u64>| keys.iter().collect::<FxHashSet<_>>().len() == keys.len();
    keys.iter().all(are_distinct).then_some(keys)
}

/// Returns the versions of each member, by its key.
fn group_by_key<'a>(
    members: &Members<'a>,
    keys: &MemberKeys,
) -> BTreeMap<u64, PerInput<Value<'a>>> {
    let mut by_key = BTreeMap::<u64, PerInput<Value>>::new();
    for side in [BASE, FIRST, SECOND] {
        for (key, member) in keys[side].iter().zip(&members[side]) {
            by_key.entry(*key).or_default()[side] = Some(*member);
        }
    }
    by_key
}

/// Returns all the keys of both sides in one order, or `None` if the sides have reordered the old
/// members in different ways.
///
/// The side that reordered them leads. Each key that it lacks goes after the member that it
/// follows on the other side.
fn merged_order(keys: &MemberKeys) -> Option<Vec<u64>> {
    let sets = keys.each_ref().map(|keys| keys.iter().collect::<FxHashSet<_>>());
    let hash_common_order = |side: usize| {
        let common = keys[side].iter().filter(|key| sets.iter().all(|set| set.contains(key)));
        Some(common.copied().fold(0, hash::mix))
    };
    let leader = unopposed_side([BASE, FIRST, SECOND].map(hash_common_order))?;
    // The keys to insert after each of the leader's keys. `None` stands for the start of the list.
    let mut insertions = BTreeMap::<Option<u64>, Vec<u64>>::new();
    let mut previous = None;
    for key in &keys[other_side(leader)] {
        if sets[leader].contains(key) {
            previous = Some(*key);
        } else {
            insertions.entry(previous).or_default().push(*key);
        }
    }
    let mut order = insertions.remove(&None).unwrap_or_default();
    for key in &keys[leader] {
        order.push(*key);
        order.extend(insertions.remove(&Some(*key)).unwrap_or_default());
    }
    Some(order)
}

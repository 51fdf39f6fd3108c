//! Merges sets, and lists of entities, member by member.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::values::{Out, Place, unopposed};
use super::{BASE, FIRST, Merger, SECOND, Three, any, other};
use crate::model::entities::{EntityId, Value};
use crate::support::hash;

impl<'a> Merger<'a, '_, '_> {
    /// Merges a set, or a list of entities, member by member.
    pub(super) fn members(
        &mut self,
        values: Three<Value<'a>>,
        ordered: bool,
        place: &Place,
    ) -> Option<Out<'a>> {
        let inputs = self.inputs;
        let lists = values
            .map(|value| value.and_then(Value::members).into_iter().flatten().collect::<Vec<_>>());
        let label = |side: usize, member: &Value| {
            let id = member.as_entity().filter(|id| inputs[side].is_value(*id, place.weak))?;
            inputs[side].model().label(id)
        };
        let name = |side: usize, member: &Value| {
            member.as_entity().map_or_else(
                || inputs[side].hash(*member, place.weak),
                |id| hash::text(inputs[side].name(id)),
            )
        };
        let distinct = |keys: &Vec<u64>| keys.iter().collect::<FxHashSet<_>>().len() == keys.len();
        let keys_by = |key: &dyn Fn(usize, &Value) -> u64| {
            [BASE, FIRST, SECOND]
                .map(|side| lists[side].iter().map(|member| key(side, member)).collect::<Vec<_>>())
        };
        let by_label = keys_by(&|side, member| {
            label(side, member).filter(|_| !ordered).map_or_else(|| name(side, member), hash::text)
        });
        let keys = [by_label, keys_by(&name)].into_iter().find(|keys| keys.iter().all(distinct))?;
        if ordered && lists.iter().flatten().any(|member| member.as_entity().is_none()) {
            return None;
        }
        let mut by_key = BTreeMap::<u64, Three<Value>>::new();
        for side in [BASE, FIRST, SECOND] {
            keys[side]
                .iter()
                .zip(&lists[side])
                .for_each(|(key, member)| by_key.entry(*key).or_default()[side] = Some(*member));
        }
        let order = if ordered { merged_order(&keys)? } else { by_key.keys().copied().collect() };
        let (mut members, mut added) =
            (Vec::new(), [FxHashSet::default(), FxHashSet::default(), FxHashSet::default()]);
        for three in order.into_iter().map(|key| by_key[&key]) {
            let (side, member) = any(&three)?;
            let entity = member.as_entity();
            let is_deleted = three[FIRST].is_none() || three[SECOND].is_none();
            if is_deleted && entity.is_some_and(|id| self.revived.contains(inputs[side].name(id))) {
                members.push(Out::Copy(side, member));
                continue;
            }
            // The same new value counts once, even under two names.
            if let (None, Some(id)) =
                (three[BASE], entity.filter(|id| inputs[side].is_value(*id, place.weak)))
            {
                let content = inputs[side].version.profile.content(id);
                if added[other(side)].remove(&content) {
                    continue;
                }
                added[side].insert(content);
            }
            members.extend(self.value(
                three,
                &Place { attribute: None, ..place.then(label(side, &member).unwrap_or_default()) },
            ));
        }
        members.retain(|member| !self.is_emptied(member));
        Some(if members.is_empty() && self.is_optional(place) {
            Out::Copy(FIRST, Value::Unset)
        } else {
            Out::Members(members)
        })
    }

    fn is_optional(&self, place: &Place) -> bool {
        let slot = |(ids, position): (Three<EntityId>, usize)| {
            let (side, id) = any(&ids)?;
            let model = self.inputs[side].model();
            Some(
                model
                    .schema()
                    .attribute(
                        model.schema().slots(model.class(id).declaration?).get(position)?.attribute,
                    )
                    .optional,
            )
        };
        place.attribute.and_then(slot).unwrap_or(false)
    }
}

/// All the keys of both sides, each addition after the member that it followed. `None` if the
/// sides have reordered the old members in different ways.
fn merged_order(keys: &[Vec<u64>; 3]) -> Option<Vec<u64>> {
    let sets = keys.each_ref().map(|keys| keys.iter().collect::<FxHashSet<_>>());
    let common = |side: usize| {
        keys[side]
            .iter()
            .filter(|key| sets.iter().all(|set| set.contains(key)))
            .copied()
            .fold(0, hash::mix)
    };
    let lead = unopposed([BASE, FIRST, SECOND].map(|side| Some(common(side))))?;
    let (mut following, mut last) = (BTreeMap::<Option<u64>, Vec<u64>>::new(), None);
    for key in &keys[other(lead)] {
        if sets[lead].contains(key) {
            last = Some(*key)
        } else {
            following.entry(last).or_default().push(*key)
        }
    }
    let mut order = following.remove(&None).unwrap_or_default();
    for key in &keys[lead] {
        order.push(*key);
        order.extend(following.remove(&Some(*key)).unwrap_or_default());
    }
    Some(order)
}

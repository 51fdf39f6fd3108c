//! Carries the keys of list cells from one version of an entity to the next.

use super::{CellKeys, NamedModel, Names, align, hash_value};
use crate::model::entities::{EntityId, Model, Value};
use crate::support::hash;

/// The keys for `id`, such that a member which stays in its list keeps its cell.
pub fn inherit(
    old: &NamedModel,
    old_id: EntityId,
    model: &Model,
    names: &Names,
    id: EntityId,
) -> CellKeys {
    let mut walk = Walk {
        old,
        old_keys: old.names.cells(old_id),
        names,
        path: Vec::new(),
        keys: CellKeys::new(),
    };
    for (position, (before, after)) in (0..).zip(old.model.values(old_id).zip(model.values(id))) {
        walk.list(position, before, after);
    }
    walk.keys
}

struct Walk<'a> {
    old: &'a NamedModel,
    old_keys: Option<&'a CellKeys>,
    names: &'a Names,
    path: Vec<u32>,
    keys: CellKeys,
}

impl Walk<'_> {
    fn list(&mut self, step: u32, before: Value, after: Value) {
        let (Value::List(before), Value::List(after)) = (before.plain(), after.plain()) else {
            return;
        };
        let is_flat = |mut members: crate::model::entities::Values| {
            members.all(|member| member.members().is_none())
        };
        if self.old_keys.is_none()
            && before.len() == after.len()
            && after.len() <= 4
            && is_flat(after)
        {
            return;
        }
        self.path.push(step);
        let (before, after): (Vec<_>, Vec<_>) = (before.collect(), after.collect());
        let hashes = |members: &[Value], names: &Names| -> Vec<u64> {
            let target = |id| hash::text(names.get(id));
            members.iter().map(|member| hash_value(*member, &target, &f64::to_bits)).collect()
        };
        let stored = self
            .old_keys
            .and_then(|keys| keys.get(&self.path))
            .filter(|keys| keys.len() == before.len());
        let mut keys = vec![0; after.len()];
        for (from, to) in align(&hashes(&before, &self.old.names), &hashes(&after, self.names)) {
            keys[to] = stored.map_or(from as u32 + 1, |keys| keys[from]);
            self.list(keys[to], before[from], after[to]);
        }
        let highest =
            stored.and_then(|keys| keys.iter().copied().max()).unwrap_or(before.len() as u32);
        keys.iter_mut()
            .filter(|key| **key == 0)
            .zip(highest + 1..)
            .for_each(|(key, fresh)| *key = fresh);
        if !keys.iter().zip(1..).all(|(key, position)| *key == position) {
            self.keys.insert(self.path.clone(), keys);
        }
        self.path.pop();
    }
}

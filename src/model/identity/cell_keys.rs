//! Carries the keys of list cells from one version of an entity to the next.
//!
//! In ifcOWL each member of a list sits in a *cell*, whose IRI ends in a *key*. Keys start out as
//! the positions 1, 2, 3 and so on. If an insertion renumbered them, the triples of all later cells
//! would change. So a member that stays keeps its key, and a new member gets an unused one.

use super::{CellKeys, NamedModel, Names, align, hash_value};
use crate::model::entities::{EntityId, Model, Value};
use crate::support::hash;

/// Marks a cell that has no key yet. Keys start at 1.
const NO_KEY: u32 = 0;

/// Returns the cell keys for the entity `new_id`, whose earlier version is `old_id`.
pub fn inherit(
    old: &NamedModel,
    old_id: EntityId,
    new: &Model,
    new_names: &Names,
    new_id: EntityId,
) -> CellKeys {
    let mut assigner = KeyAssigner {
        old_names: &old.names,
        old_keys: old.names.cells(old_id),
        new_names,
        new_keys: CellKeys::new(),
        path: Vec::new(),
    };
    let attributes = old.model.values(old_id).zip(new.values(new_id));
    for (position, (before, after)) in (0..).zip(attributes) {
        assigner.assign(position, before, after);
    }
    assigner.new_keys
}

struct KeyAssigner<'a> {
    old_names: &'a Names,
    old_keys: Option<&'a CellKeys>,
    new_names: &'a Names,
    new_keys: CellKeys,
    /// The path of the current list, as [`CellKeys`] defines it.
    path: Vec<u32>,
}

impl KeyAssigner<'_> {
    /// Assigns keys to the list `after` and to the lists inside it. `step` is the last step of its
    /// path. Does nothing unless both values are lists.
    fn assign(&mut self, step: u32, before: Value, after: Value) {
        let (Value::List(before), Value::List(after)) = (before.plain(), after.plain()) else {
            return;
        };
        // A shortcut for coordinates: `align` pairs short lists of equal length by position.
        let is_short_tuple = before.len() == after.len() && after.len() <= 4;
        let is_flat = || after.into_iter().all(|member| member.members().is_none());
        if self.old_keys.is_none() && is_short_tuple && is_flat() {
            return;
        }
        self.path.push(step);
        let before: Vec<_> = before.collect();
        let after: Vec<_> = after.collect();
        let old_keys = self
            .old_keys
            .and_then(|keys| keys.get(&self.path))
            .filter(|keys| keys.len() == before.len());

        let mut keys = vec![NO_KEY; after.len()];
        let pairs =
            align(&hash_members(&before, self.old_names), &hash_members(&after, self.new_names));
        for (from, to) in pairs {
            keys[to] = old_keys.map_or(from as u32 + 1, |keys| keys[from]);
            self.assign(keys[to], before[from], after[to]);
        }
        let highest =
            old_keys.and_then(|keys| keys.iter().copied().max()).unwrap_or(before.len() as u32);
        for (key, unused) in keys.iter_mut().filter(|key| **key == NO_KEY).zip(highest + 1..) {
            *key = unused;
        }

        let are_positions = keys.iter().zip(1..).all(|(key, position)| *key == position);
        if !are_positions {
            self.new_keys.insert(self.path.clone(), keys);
        }
        self.path.pop();
    }
}

/// Hashes each member of a list. A reference counts as the name of its target.
fn hash_members(members: &[Value], names: &Names) -> Vec<u64> {
    let hash_target = |id| hash::text(names.get(id));
    members.iter().map(|member| hash_value(*member, &hash_target, &f64::to_bits)).collect()
}

//! Compares lists and sets, by pairing their members and comparing each pair.

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::{Comparer, Differences, Version};
use crate::history::model_diff::display::value_as_json;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Role, Value, Values};
use crate::model::identity::{align, hash_value};
use crate::support::hash;
use crate::support::text::count;

/// A list of numbers with more differences than this is reported as one change.
const MAX_NUMBER_DIFFERENCES: usize = 4;

/// Computes the key by which a member of a set is paired. With `None` it skips the round.
type KeyFn = fn(&Version, EntityId) -> Option<u64>;

/// The keys for the members of a set, one for each round, from the strictest to the loosest.
/// An object with a label is only ever paired with the object of the same name.
const MEMBER_KEYS: [KeyFn; 5] = [
    |version, id| Some(hash::mix(hash::text(version.name(id)), version.content(id))),
    |version, id| (!is_object(version, id)).then(|| version.content(id)),
    |version, id| (!is_object(version, id)).then(|| version.fingerprints.skeletons[id]),
    |version, id| version.model().label(id).filter(|_| !is_object(version, id)).map(hash::text),
    |version, id| match version.model().label(id) {
        Some(_) => Some(hash::text(version.name(id))),
        None => Some(version.model().class(id).hash),
    },
];

fn is_object(version: &Version, id: EntityId) -> bool {
    version.model().role(id) == Role::Object
}

#[derive(Clone, Copy, PartialEq)]
enum Aggregate {
    List,
    Set,
}

impl Comparer<'_> {
    /// Compares two lists, after lining up their members.
    pub(super) fn compare_lists(
        &mut self,
        old_list: Values,
        new_list: Values,
        measure: Measure,
    ) -> Differences {
        let old: Vec<_> = old_list.collect();
        let new: Vec<_> = new_list.collect();
        if self.is_better_as_set(&old, &new) {
            return self.compare_sets(old, new, measure);
        }
        let is_equal_by_position = old.len() == new.len()
            && old.iter().zip(&new).all(|(a, b)| self.compare_values(*a, *b, measure).total == 0);
        if is_equal_by_position {
            return Differences::default();
        }
        let pairs = align(&hash_members(self.old, &old), &hash_members(self.new, &new));
        let found = self.compare_members(&old, &new, pairs, measure, Aggregate::List);

        // Nobody reads the vertices of a mesh one by one.
        let wholes = [Value::List(old_list), Value::List(new_list)];
        let is_data = |list: &Value| list.references().next().is_none();
        if found.total > MAX_NUMBER_DIFFERENCES && wholes.iter().all(is_data) {
            let new_text = format!(
                "{}, with {}",
                count(new.len(), "member"),
                count(found.total, "difference")
            );
            return Differences::one(json!(count(old.len(), "member")), json!(new_text));
        }
        // A short tuple, such as a point's coordinates, is shown whole.
        let is_scalar = |value: &Value| value.members().is_none() && value.as_entity().is_none();
        let is_tuple = old.len().max(new.len()) <= 4 && old.iter().chain(&new).all(is_scalar);
        if is_tuple && found.total > 0 {
            return Differences::one(
                value_as_json(self.old.model(), wholes[0]),
                value_as_json(self.new.model(), wholes[1]),
            );
        }
        found
    }

    /// Returns whether the order of two lists should be ignored.
    fn is_better_as_set(&self, old: &[Value], new: &[Value]) -> bool {
        let model = self.new.model();
        // A product's representations are listed in no meaningful order.
        let first = new.first().and_then(|member| member.as_entity());
        if first.is_some_and(|id| model.class(id).keyword.ends_with("REPRESENTATION")) {
            return true;
        }
        // Added or removed XML elements are reported by their tags and ids, not by their positions.
        let sorted_hashes = |version: &Version, members: &[Value]| {
            let mut hashes = hash_members(version, members);
            hashes.sort_unstable();
            hashes
        };
        model.schema().is_xml() && sorted_hashes(self.old, old) != sorted_hashes(self.new, new)
    }

    /// Compares two sets, after pairing the members that are most alike.
    pub fn compare_sets(
        &mut self,
        mut old: Vec<Value>,
        mut new: Vec<Value>,
        measure: Measure,
    ) -> Differences {
        sort_members(self.old, &mut old);
        sort_members(self.new, &mut new);
        let pairs = self.pair_set_members(&old, &new);
        self.compare_members(&old, &new, pairs, measure, Aggregate::Set)
    }

    /// Returns pairs of an old and a new position, in the order of the new ones.
    fn pair_set_members(&self, old: &[Value], new: &[Value]) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        let mut is_old_paired = vec![false; old.len()];
        let mut is_new_paired = vec![false; new.len()];
        for (round, entity_key) in MEMBER_KEYS.into_iter().enumerate() {
            // Members that are no entities are paired if they are equal, and after that in order.
            let key = |version: &Version, member: Value| match member.as_entity() {
                Some(id) => entity_key(version, id),
                None if round == 0 => {
                    Some(hash_value(member, &|id| version.content(id), &f64::to_bits))
                }
                None => Some(0),
            };
            // The positions are pushed backwards, so that `pop` gives the first.
            let mut old_by_key = FxHashMap::<u64, Vec<usize>>::default();
            for (from, member) in old.iter().enumerate().rev() {
                if !is_old_paired[from]
                    && let Some(key) = key(self.old, *member)
                {
                    old_by_key.entry(key).or_default().push(from);
                }
            }
            for (to, member) in new.iter().enumerate() {
                if !is_new_paired[to]
                    && let Some(key) = key(self.new, *member)
                    && let Some(from) = old_by_key.get_mut(&key).and_then(Vec::pop)
                {
                    is_old_paired[from] = true;
                    is_new_paired[to] = true;
                    pairs.push((from, to));
                }
            }
        }
        pairs.sort_unstable_by_key(|&(_, to)| to);
        pairs
    }

    /// Compares the paired members, and reports the others as removed or added.
    fn compare_members(
        &mut self,
        old: &[Value],
        new: &[Value],
        pairs: Vec<(usize, usize)>,
        measure: Measure,
        aggregate: Aggregate,
    ) -> Differences {
        let before = self.old.model();
        let after = self.new.model();
        let is_only_member = old.len().max(new.len()) == 1;
        // The step to a member is its label if it has one, or else its position if that helps.
        let step = |model: &Model, member: Value, at: usize| {
            let resource = member.as_entity().filter(|id| model.role(*id) != Role::Object);
            let label = resource.and_then(|id| model.label(id)).filter(|label| !label.is_empty());
            if let Some(label) = label {
                format!(".{label}")
            } else if is_only_member || (aggregate == Aggregate::Set && resource.is_none()) {
                String::new()
            } else {
                format!("[{}]", at + 1)
            }
        };
        let mut found = Differences::default();
        let mut is_removed = vec![true; old.len()];
        let mut is_added = vec![true; new.len()];
        for (from, to) in pairs {
            is_removed[from] = false;
            is_added[to] = false;
            let part = self.compare_values(old[from], new[to], measure);
            found.add_part(&part, || step(after, new[to], to));
        }
        for at in (0..old.len()).filter(|at| is_removed[*at]) {
            let removal = Differences::one(value_as_json(before, old[at]), Json::Null);
            found.add_part(&removal, || step(before, old[at], at));
        }
        for at in (0..new.len()).filter(|at| is_added[*at]) {
            let addition = Differences::one(Json::Null, value_as_json(after, new[at]));
            found.add_part(&addition, || step(after, new[at], at));
        }
        found
    }
}

/// Hashes each member of a list. A reference counts as the name of its target, and reals are
/// rounded, so that noise does not keep equal members apart.
fn hash_members(version: &Version, members: &[Value]) -> Vec<u64> {
    let hash_target = |id| hash::text(version.name(id));
    let hash_real = |real: f64| ((real + 1e-9) * 1e4).round().to_bits();
    members.iter().map(|member| hash_value(*member, &hash_target, &hash_real)).collect()
}

/// Sorts the members of a set, so that the result does not depend on the order of the file.
fn sort_members(version: &Version, members: &mut [Value]) {
    members.sort_by_cached_key(|member| {
        let entity = member.as_entity();
        let label = entity.and_then(|id| version.model().label(id));
        let real_sum = entity.map(|id| version.fingerprints.real_sums[id]);
        (label, real_sum, hash_value(*member, &|id| hash::text(version.name(id)), &f64::to_bits))
    });
}

//! The shape of a model's reference graph, and a hash of what each entity holds.
//!
//! The entities *below* an entity are those that it refers to, directly or indirectly, without
//! entering an entity that has a GlobalId. So a wall's shape is below the wall, but the wall is
//! not below a relationship that refers to it. The *users* of an entity are those that refer to it.

use crate::model::entities::{EntityId, Model, PerEntity, ReferenceIndex, Role, Value};
use crate::support::hash::{self, mix};

/// An entity on or above a cycle cannot be hashed from the bottom up. It is hashed this many
/// times instead, each time from the hashes that its targets had in the round before.
const CYCLE_ROUNDS: usize = 6;

/// An analysis of a model's reference graph. No height or hash in it depends on STEP numbers, on
/// the order of the records, or on the order of a set's members.
pub struct Structure<'a> {
    pub model: &'a Model,
    pub references: ReferenceIndex,
    pub has_global_id: PerEntity<bool>,
    /// The length of the longest chain of references below the entity. All entities with a cycle
    /// below them get one height, which is greater than any other.
    pub height: PerEntity<u32>,
    /// All entities, by rising height.
    pub by_height: Vec<EntityId>,
    /// The entities with no cycle below them, in topological order: each comes after all that is
    /// below it. The order stays close to that of the records, so a pass reads memory in sequence.
    pub bottom_up: Vec<EntityId>,
    /// The *content hash*: a Merkle hash of the entity's class and values and of all that is below
    /// it. GlobalIds and owner histories are left out.
    pub content: PerEntity<u64>,
}

impl<'a> Structure<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut structure = Self {
            model,
            references: ReferenceIndex::new(model),
            has_global_id: model.ids().map(|id| model.global_id(id).is_some()).collect(),
            height: PerEntity::new(model, 0),
            by_height: Vec::new(),
            bottom_up: Vec::with_capacity(model.len()),
            content: PerEntity::default(),
        };
        structure.measure_heights();
        structure.sort_by_height();
        structure.content = structure.content_hashes(f64::to_bits);
        structure
    }

    /// Fills in `height` and `bottom_up`, with Kahn's topological sort.
    fn measure_heights(&mut self) {
        let Self { model, references, has_global_id, height, bottom_up, .. } = self;
        let count_targets =
            |id| references.from(id).iter().filter(|end| !has_global_id[end.other]).count() as u32;
        let mut pending_targets: PerEntity<u32> = model.ids().map(count_targets).collect();
        let mut ready = Vec::new();
        let mut cyclic_height = 1;
        for current in model.ids() {
            if pending_targets[current] == 0 {
                ready.push(current);
            }
            while let Some(id) = ready.pop() {
                bottom_up.push(id);
                cyclic_height = cyclic_height.max(height[id] + 1);
                if has_global_id[id] {
                    continue;
                }
                for user in references.to(id).iter().map(|end| end.other) {
                    pending_targets[user] -= 1;
                    height[user] = height[user].max(height[id] + 1);
                    // The outer loop has yet to reach the later users, and will add them itself.
                    if pending_targets[user] == 0 && user < current {
                        ready.push(user);
                    }
                }
            }
        }
        for id in model.ids() {
            if pending_targets[id] > 0 {
                height[id] = cyclic_height;
            }
        }
    }

    /// Fills in `by_height`, with a counting sort.
    fn sort_by_height(&mut self) {
        let Self { model, height, by_height, .. } = self;
        let max_height = model.ids().map(|id| height[id] as usize).max().unwrap_or(0);
        let mut starts = vec![0; max_height + 2];
        for id in model.ids() {
            starts[height[id] as usize + 1] += 1;
        }
        for level in 1..starts.len() {
            starts[level] += starts[level - 1];
        }
        *by_height = model.ids().collect();
        for id in model.ids() {
            let next = &mut starts[height[id] as usize];
            by_height[*next] = id;
            *next += 1;
        }
    }

    /// Returns the entities that are on a cycle or have one below them.
    pub fn cyclic(&self) -> &[EntityId] {
        &self.by_height[self.bottom_up.len()..]
    }

    /// Computes content hashes in which each real counts as `hash_real` says. The caller can thus
    /// round reals, or ignore them.
    pub fn content_hashes(&self, hash_real: impl Fn(f64) -> u64) -> PerEntity<u64> {
        let model = self.model;
        let mut hashes: PerEntity<u64> = model.ids().map(|id| model.class(id).hash).collect();
        let hash_entity = |id, hashes: &PerEntity<u64>| {
            let hash_target =
                |id| if self.has_global_id[id] { model.class(id).hash } else { hashes[id] };
            let hash = |value| hash_value(value, &hash_target, &hash_real);
            self.content_values(id).map(hash).fold(model.class(id).hash, mix)
        };
        for &id in &self.bottom_up {
            hashes[id] = hash_entity(id, &hashes);
        }
        let cyclic = self.cyclic();
        for _ in 0..CYCLE_ROUNDS {
            let round: Vec<_> = cyclic.iter().map(|id| hash_entity(*id, &hashes)).collect();
            for (&id, hash) in cyclic.iter().zip(round) {
                hashes[id] = hash;
            }
        }
        hashes
    }

    /// Returns the entity's values without its GlobalId and owner history.
    pub fn content_values(&self, id: EntityId) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let class = self.model.class(id);
        let starts_with_global_id = self.has_global_id[id] || class.role != Role::Resource;
        let values = self.model.values(id).enumerate().skip(usize::from(starts_with_global_id));
        values.filter(|(at, _)| Some(*at) != class.owner_history).map(|(_, value)| value)
    }

    /// Returns a hash of the entity's class and label.
    pub fn class_and_label(&self, id: EntityId) -> u64 {
        mix(self.model.class(id).hash, self.model.label(id).map_or(0, hash::text))
    }
}

/// Hashes a value. The order of a list's members counts, and that of a set's members does not.
///
/// The constants keep the kinds of value apart. Canonical names depend on them.
pub fn hash_value(
    value: Value,
    hash_target: &impl Fn(EntityId) -> u64,
    hash_real: &impl Fn(f64) -> u64,
) -> u64 {
    let hash_inner = |inner: Value<'_>| hash_value(inner, hash_target, hash_real);
    match value {
        Value::Unset => 1,
        Value::Derived => 2,
        Value::Integer(integer) => mix(3, integer as u64),
        Value::Real(real) => mix(4, hash_real(real)),
        Value::Text(text) => hash::text(text),
        Value::Binary(digits) => mix(5, hash::text(digits)),
        Value::Item(item) => mix(6, item.hash),
        Value::Reference(id) => hash_target(id),
        Value::Dangling(number) => mix(7, number),
        Value::List(members) => members.map(hash_inner).fold(8, mix),
        Value::Set(members) => mix(9, members.map(hash_inner).fold(0, u64::wrapping_add)),
        Value::Typed(name, inner) => mix(name.hash, hash_inner(inner.get())),
    }
}

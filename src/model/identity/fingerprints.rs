//! Fingerprints by which an entity is recognised after its reals have changed.

use super::Structure;
use crate::model::entities::{EntityId, Model, PerEntity, Value};

/// A model's [`Structure`], with two more fingerprints for each entity. One ignores the reals, and
/// the other is made of nothing else.
pub struct Fingerprints<'a> {
    pub structure: Structure<'a>,
    /// The *skeleton*: the content hash with all reals taken as equal.
    pub skeletons: PerEntity<u64>,
    /// A weighted sum of the reals in and below the entity. Float noise hardly changes it, and a
    /// translation changes it by the same amount for all entities with one skeleton.
    pub real_sums: PerEntity<i64>,
}

impl<'a> Fingerprints<'a> {
    pub fn new(model: &'a Model) -> Self {
        let structure = Structure::new(model);
        let skeletons = structure.content_hashes(|_| 0);
        let real_sums = real_sums(&structure);
        Self { structure, skeletons, real_sums }
    }

    /// Returns the entity's content hash.
    pub fn content(&self, id: EntityId) -> u64 {
        self.structure.content[id]
    }
}

fn real_sums(structure: &Structure) -> PerEntity<i64> {
    let mut sums = PerEntity::new(structure.model, 0_i64);
    for &id in &structure.bottom_up {
        let own = structure.content_values(id).map(|value| weighted_sum(value, 0));
        let targets = structure.references.from(id).iter().map(|end| end.other);
        let below = targets.filter(|id| !structure.has_global_id[*id]).map(|id| sums[id]);
        sums[id] = own.chain(below).fold(0, i64::wrapping_add);
    }
    sums
}

/// Adds up the reals in a value. Each is weighted by its `position` in a list, which for a
/// coordinate is its axis.
fn weighted_sum(value: Value, position: usize) -> i64 {
    // With these weights, steps along different axes of a round-numbered grid give different sums.
    const AXIS_WEIGHTS: [f64; 3] = [1_000_000.0, 1_414_213.56, 2_718_281.83];
    match value.plain() {
        Value::Real(real) => (real * AXIS_WEIGHTS[position % 3]).round() as i64,
        Value::List(members) => members
            .enumerate()
            .map(|(position, member)| weighted_sum(member, position))
            .fold(0, i64::wrapping_add),
        Value::Set(members) => {
            members.map(|member| weighted_sum(member, 0)).fold(0, i64::wrapping_add)
        }
        _ => 0,
    }
}

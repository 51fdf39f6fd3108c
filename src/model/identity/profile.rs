//! Fingerprints by which entities are recognised after their reals have changed.

use super::Structure;
use crate::model::entities::{EntityId, Model, PerEntity, Value};

pub struct Profile<'a> {
    pub structure: Structure<'a>,
    /// Content without any reals.
    pub forms: PerEntity<u64>,
    /// A weighted sum of the reals in and below an entity. Float noise hardly changes it, and a
    /// translation changes it alike for all entities of one form.
    pub weights: PerEntity<i64>,
}

impl<'a> Profile<'a> {
    pub fn new(model: &'a Model) -> Self {
        let structure = Structure::new(model);
        Self { forms: structure.hashes(|_| 0), weights: weights(&structure), structure }
    }

    pub fn content(&self, id: EntityId) -> u64 {
        self.structure.content[id]
    }
}

fn weights(structure: &Structure) -> PerEntity<i64> {
    let mut weights = PerEntity::new(structure.model, 0_i64);
    for &id in &structure.bottom_up {
        let below = structure.links.from(id).iter().filter(|link| !structure.keyed[link.other]);
        let own = structure.own_values(id).map(|value| weight(value, 0));
        weights[id] = own.chain(below.map(|link| weights[link.other])).fold(0, i64::wrapping_add);
    }
    weights
}

fn weight(value: Value, position: usize) -> i64 {
    // No two axes of a grid of round numbers give the same sum with these.
    const AXES: [f64; 3] = [1_000_000.0, 1_414_213.56, 2_718_281.83];
    match value.plain() {
        Value::Real(real) => (real * AXES[position % 3]).round() as i64,
        Value::List(members) => {
            members.enumerate().map(|(at, member)| weight(member, at)).fold(0, i64::wrapping_add)
        }
        Value::Set(members) => members.map(|member| weight(member, 0)).fold(0, i64::wrapping_add),
        _ => 0,
    }
}

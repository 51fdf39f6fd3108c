//! Assigns the STEP numbers that a model is written with.

use rustc_hash::FxHashSet;

use crate::model::entities::{EntityId, Model, PerEntity, Section, Value};

/// A distinct STEP number for each entity.
///
/// An entity keeps the number that it was read with. If it has none, or an earlier entity has the
/// same, it gets the lowest free number.
pub struct Numbers(PerEntity<u64>);

impl Numbers {
    pub fn new(model: &Model) -> Self {
        let mut numbers: PerEntity<u64> = model.ids().map(|id| model.source(id).number).collect();
        let data = model.section(Section::Data);
        // Numbers that ascend from 1 or more are distinct already.
        let ascending = |last, id| Some(numbers[id]).filter(|number| *number > last);
        if data.clone().try_fold(0, ascending).is_some() {
            return Self(numbers);
        }
        // No entity may get the number of a dangling reference, which would then point to it.
        let mut taken = FxHashSet::default();
        for id in model.ids() {
            for_each_dangling(model.values(id), &mut |number| _ = taken.insert(number));
        }
        let unnumbered: Vec<_> =
            data.filter(|id| numbers[*id] == 0 || !taken.insert(numbers[*id])).collect();
        for (id, number) in unnumbered.into_iter().zip((1..).filter(|n| !taken.contains(n))) {
            numbers[id] = number;
        }
        Self(numbers)
    }

    pub fn get(&self, id: EntityId) -> u64 {
        self.0[id]
    }
}

/// Calls `found` with the number of each dangling reference in the values, at any depth.
pub fn for_each_dangling<'a>(values: impl Iterator<Item = Value<'a>>, found: &mut impl FnMut(u64)) {
    for value in values {
        match value.plain() {
            Value::Dangling(number) => found(number),
            Value::List(members) | Value::Set(members) => for_each_dangling(members, found),
            _ => {}
        }
    }
}

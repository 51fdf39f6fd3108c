//! STEP numbers for writing.

use rustc_hash::FxHashSet;

use crate::model::entities::{EntityId, Model, PerEntity, Section, Value};

/// A distinct number for each entity: its own if it has one, else the lowest free one.
pub struct Numbers(PerEntity<u64>);

impl Numbers {
    pub fn new(model: &Model) -> Self {
        let mut numbers: PerEntity<u64> = model.ids().map(|id| model.source(id).number).collect();
        let data = model.section(Section::Data);
        if data.clone().try_fold(0, |last, id| Some(numbers[id]).filter(|n| *n > last)).is_some() {
            return Self(numbers);
        }
        // A number that dangles must go on dangling.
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

pub fn for_each_dangling<'a>(values: impl Iterator<Item = Value<'a>>, found: &mut impl FnMut(u64)) {
    for value in values {
        match value.plain() {
            Value::Dangling(number) => found(number),
            Value::List(members) | Value::Set(members) => for_each_dangling(members, found),
            _ => {}
        }
    }
}

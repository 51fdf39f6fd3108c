//! The exact difference between two versions: whole records, before and after.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::model::entities::{Builder, EntityId, Section, Source};
use crate::model::identity::Digest;
use crate::model::identity::{NamedModel, Names};
use crate::support::error::{Error, Result};

/// Two parts of models. A record in one alone is removed or added, and one in both is changed.
#[derive(Clone)]
pub struct Delta {
    pub before: NamedModel,
    pub after: NamedModel,
}

/// How many records a change touches, leaving aside the header.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EntityCounts {
    /// Records that only the new version has.
    pub added: usize,
    /// Records that only the old version has.
    pub removed: usize,
    /// Records that both have, with different values.
    pub changed: usize,
}

impl NamedModel {
    /// The record with this name, unless it is only a stand-in.
    pub fn own(&self, name: &str) -> Option<EntityId> {
        self.names.find(name).filter(|id| self.model.section_of(*id) != Section::Outside)
    }

    /// As [`Self::own`], for many names in turn. Two versions mostly have their records in the
    /// same order, so the one at `next` is tried first, which spares a look-up.
    pub fn own_in_turn(&self, name: &str, next: &mut usize) -> Option<EntityId> {
        let guess = (*next < self.model.len()).then(|| EntityId::from_index(*next)).filter(|id| {
            self.names.get(*id) == name && self.model.section_of(*id) != Section::Outside
        });
        guess.or_else(|| self.own(name)).inspect(|found| *next = found.index() + 1)
    }

    /// The given records, followed by stand-ins for whatever else they refer to.
    pub fn part(&self, ids: &[EntityId]) -> Result<Self> {
        let mut order = ids.to_vec();
        let mut positions: FxHashMap<_, _> =
            ids.iter().copied().zip((0..).map(EntityId::from_index)).collect();
        let mut builder = Builder::default();
        for &id in ids {
            builder.copy_record(&self.model, id, &mut |target| {
                *positions.entry(target).or_insert_with(|| {
                    order.push(target);
                    EntityId::from_index(order.len() - 1)
                })
            });
        }
        let mut names = Names::default();
        for (position, id) in order.into_iter().enumerate() {
            let is_own = position < ids.len();
            names.push(self.names.get(id), self.names.cells(id).filter(|_| is_own));
            if !is_own {
                builder.outside();
            }
        }
        Ok(Self::new(builder.finish(self.model.schema().clone())?, names))
    }
}

impl Delta {
    /// Compares the records that have the same name.
    pub fn between(old: &NamedModel, new: &NamedModel) -> Result<Self> {
        let same_schema = old.model.schema() == new.model.schema();
        let unchanged = |(buffer, next): &mut (Vec<u8>, usize), index: usize| {
            let (id, name) =
                (EntityId::from_index(index), new.names.get(EntityId::from_index(index)));
            let partner = old.own_in_turn(name, next).filter(|_| same_schema)?;
            (Digest::of_record(old, partner, buffer) == Digest::of_record(new, id, buffer))
                .then_some(partner)
        };
        let kept: Vec<_> =
            (0..new.model.len()).into_par_iter().map_init(Default::default, unchanged).collect();
        let mut old_kept = vec![false; old.model.len()];
        kept.iter().flatten().for_each(|id| old_kept[id.index()] = true);
        let before: Vec<_> = old.model.own_ids().filter(|id| !old_kept[id.index()]).collect();
        let after: Vec<_> = new.model.own_ids().filter(|id| kept[id.index()].is_none()).collect();
        Ok(Self { before: old.part(&before)?, after: new.part(&after)? })
    }

    /// The delta that creates a model.
    pub fn creating(model: &NamedModel) -> Result<Self> {
        Ok(Self { before: model.part(&[])?, after: model.clone() })
    }

    /// The record before and after for each touched name, in the order of the names.
    pub fn records(&self) -> Vec<(&str, [Option<EntityId>; 2])> {
        let Self { before, after } = self;
        let old = before
            .model
            .own_ids()
            .map(|id| (before.names.get(id), [Some(id), after.own(before.names.get(id))]));
        let added = after.model.own_ids().filter(|id| before.own(after.names.get(*id)).is_none());
        let mut records: Vec<_> =
            old.chain(added.map(|id| (after.names.get(id), [None, Some(id)]))).collect();
        records.sort_unstable();
        records
    }

    pub fn counts(&self) -> EntityCounts {
        let Self { before, after } = self;
        let stays = |id: &EntityId| after.own(before.names.get(*id)).is_some();
        let changed = before.model.section(Section::Data).filter(stays).count();
        let (old, new) = (before.model.entity_count(), after.model.entity_count());
        EntityCounts { added: new.saturating_sub(changed), removed: old - changed, changed }
    }

    /// Applies deltas one after the other, building the model only once. Records keep their
    /// places and STEP numbers, and new ones go to the end.
    pub fn apply_all(base: &NamedModel, deltas: &[Self]) -> Result<NamedModel> {
        let Some(last) = deltas.last() else { return Ok(base.clone()) };
        let sources: Vec<_> =
            std::iter::once(base).chain(deltas.iter().map(|delta| &delta.after)).collect();
        // For each place, the source and the record that it has by now.
        let mut places: Vec<_> = base.model.ids().map(|id| Some((0, id))).collect();
        let mut added = FxHashMap::<&str, usize>::default();
        for (source, delta) in (1..).zip(deltas) {
            let place_of = |added: &FxHashMap<&str, usize>, name| {
                base.names.find(name).map(EntityId::index).or_else(|| added.get(name).copied())
            };
            for name in delta.before.model.own_ids().map(|id| delta.before.names.get(id)) {
                let gone = place_of(&added, name).and_then(|place| places[place].take());
                gone.ok_or_else(|| {
                    Error::invalid(format!("the change needs {name}, which the model lacks"))
                })?;
            }
            for id in delta.after.model.own_ids() {
                let name = delta.after.names.get(id);
                let place = place_of(&added, name).unwrap_or_else(|| {
                    added.insert(name, places.len());
                    places.push(None);
                    places.len() - 1
                });
                if places[place].replace((source, id)).is_some() {
                    return Err(Error::invalid(format!(
                        "the change adds {name}, which the model has already"
                    )));
                }
            }
        }
        let mut next = (0..).map(EntityId::from_index);
        let ids: Vec<_> = places.iter().map(|place| place.and_then(|_| next.next())).collect();
        let (mut builder, mut names, mut missing) = (Builder::default(), Names::default(), None);
        for (place, (source, id)) in
            places.into_iter().enumerate().filter_map(|(at, place)| Some((at, place?)))
        {
            let from = sources[source];
            names.push(from.names.get(id), from.names.cells(id));
            builder.copy_record(&from.model, id, &mut |target| {
                let name = from.names.get(target);
                let by_name = || {
                    base.names.find(name).map(EntityId::index).or_else(|| added.get(name).copied())
                };
                let place = if source == 0 { Some(target.index()) } else { by_name() };
                place.and_then(|place| ids[place]).unwrap_or_else(|| {
                    missing = Some((from.names.get(id), name));
                    EntityId::from_index(0)
                })
            });
            let number = if place < base.model.len() {
                base.model.source(EntityId::from_index(place)).number
            } else {
                0
            };
            if number > 0 {
                builder.set_source(Source { number, line: 0 });
            }
        }
        if let Some((user, target)) = missing {
            return Err(Error::invalid(format!(
                "{user} would refer to {target}, which would not exist"
            )));
        }
        Ok(NamedModel::new(builder.finish(last.after.model.schema().clone())?, names))
    }
}

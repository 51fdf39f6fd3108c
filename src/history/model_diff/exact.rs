//! The exact difference between two versions: whole records, before and after.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::model::entities::{Builder, EntityId, Section, Source};
use crate::model::identity::{Digest, NamedModel, Names};
use crate::support::error::{Error, Result};

/// The records in which two versions differ, as two partial models. A record that only `before` has
/// is removed, one that only `after` has is added, and one that both have is changed.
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

impl Delta {
    /// Compares the records that have the same name. If the schemas differ, so do all records.
    pub fn between(old: &NamedModel, new: &NamedModel) -> Result<Self> {
        let same_schema = old.model.schema() == new.model.schema();
        // Each thread has its own buffer for digests, and its own position in the old model.
        let unchanged_partner = |(buffer, next): &mut (Vec<u8>, usize), position: usize| {
            let id = EntityId::from_index(position);
            let partner = old.own_with_hint(new.names.get(id), next).filter(|_| same_schema)?;
            let is_equal =
                Digest::of_record(old, partner, buffer) == Digest::of_record(new, id, buffer);
            is_equal.then_some(partner)
        };
        let positions = (0..new.model.len()).into_par_iter();
        let partners: Vec<_> = positions.map_init(Default::default, unchanged_partner).collect();
        let mut is_kept = vec![false; old.model.len()];
        for partner in partners.iter().flatten() {
            is_kept[partner.index()] = true;
        }
        let before: Vec<_> = old.model.own_ids().filter(|id| !is_kept[id.index()]).collect();
        let after: Vec<_> =
            new.model.own_ids().filter(|id| partners[id.index()].is_none()).collect();
        Ok(Self { before: old.part(&before)?, after: new.part(&after)? })
    }

    /// Returns the delta that creates a model from nothing.
    pub fn creating(model: &NamedModel) -> Result<Self> {
        Ok(Self { before: model.part(&[])?, after: model.clone() })
    }

    /// Returns each name that the delta touches, with its record in `before` and in `after`.
    /// The list is sorted by name.
    pub fn records(&self) -> Vec<(&str, [Option<EntityId>; 2])> {
        let Self { before, after } = self;
        let mut records = Vec::new();
        for id in before.model.own_ids() {
            let name = before.names.get(id);
            records.push((name, [Some(id), after.own(name)]));
        }
        for id in after.model.own_ids() {
            let name = after.names.get(id);
            if before.own(name).is_none() {
                records.push((name, [None, Some(id)]));
            }
        }
        records.sort_unstable();
        records
    }

    /// Counts the added, removed and changed records.
    pub fn counts(&self) -> EntityCounts {
        let Self { before, after } = self;
        let stays = |id: &EntityId| after.own(before.names.get(*id)).is_some();
        let changed = before.model.section(Section::Data).filter(stays).count();
        let added = after.model.entity_count().saturating_sub(changed);
        let removed = before.model.entity_count() - changed;
        EntityCounts { added, removed, changed }
    }

    /// Applies deltas one after the other, and builds the model only once. Records keep their
    /// order and their STEP numbers, and new ones go to the end.
    pub fn apply_all(base: &NamedModel, deltas: &[Self]) -> Result<NamedModel> {
        let Some(last) = deltas.last() else { return Ok(base.clone()) };
        let mut slots = RecordSlots::new(base);
        for delta in deltas {
            slots.apply(delta)?;
        }
        let (builder, names) = slots.copy_records()?;
        Ok(NamedModel::new(builder.finish(last.after.model.schema().clone())?, names))
    }
}

/// The number of the base among the models that records come from.
const BASE: usize = 0;

/// A record in one of [`RecordSlots::sources`].
#[derive(Clone, Copy)]
struct SourceRecord {
    source: usize,
    id: EntityId,
}

/// A model to which deltas are being applied. Each name has a slot, which says where the current
/// version of its record is, so that nothing is copied until the end.
struct RecordSlots<'a> {
    /// The base, followed by the `after` of each delta so far.
    sources: Vec<&'a NamedModel>,
    /// The slots for the base's records come first, in their order. A removed record's is empty.
    slots: Vec<Option<SourceRecord>>,
    /// The slot for each name that a delta has added.
    added: FxHashMap<&'a str, usize>,
}

impl<'a> RecordSlots<'a> {
    fn new(base: &'a NamedModel) -> Self {
        let slots = base.model.ids().map(|id| Some(SourceRecord { source: BASE, id })).collect();
        Self { sources: vec![base], slots, added: FxHashMap::default() }
    }

    fn find(&self, name: &str) -> Option<usize> {
        let added = self.added.get(name).copied();
        added.or_else(|| self.sources[BASE].names.find(name).map(EntityId::index))
    }

    /// Empties the slots of the delta's `before`, and fills those of its `after`.
    fn apply(&mut self, Delta { before, after }: &'a Delta) -> Result<()> {
        for id in before.model.own_ids() {
            let name = before.names.get(id);
            let removed = self.find(name).and_then(|slot| self.slots[slot].take());
            if removed.is_none() {
                return Err(Error::invalid(format!(
                    "the change needs {name}, which the model lacks"
                )));
            }
        }
        let source = self.sources.len();
        self.sources.push(after);
        for id in after.model.own_ids() {
            let name = after.names.get(id);
            // A record that an earlier delta removed comes back at the end. So the order is the
            // same whether deltas are applied together or one by one.
            let is_kept = |slot: &usize| self.slots[*slot].is_some() || before.own(name).is_some();
            let slot = self.find(name).filter(is_kept).unwrap_or_else(|| {
                self.added.insert(name, self.slots.len());
                self.slots.push(None);
                self.slots.len() - 1
            });
            if self.slots[slot].replace(SourceRecord { source, id }).is_some() {
                return Err(Error::invalid(format!(
                    "the change adds {name}, which the model has already"
                )));
            }
        }
        Ok(())
    }

    /// Copies the current records into a builder, and returns that with their names. Fails if a
    /// record refers to one that is gone.
    fn copy_records(self) -> Result<(Builder, Names)> {
        let base = &self.sources[BASE].model;
        let mut unused_ids = (0..).map(EntityId::from_index);
        let new_ids: Vec<_> =
            self.slots.iter().map(|slot| slot.and_then(|_| unused_ids.next())).collect();
        let mut builder = Builder::default();
        let mut names = Names::default();
        let mut dangling = None;
        for (slot, record) in self.slots.iter().enumerate() {
            let Some(SourceRecord { source, id }) = *record else { continue };
            let from = self.sources[source];
            names.push(from.names.get(id), from.names.cells(id));
            builder.copy_record(&from.model, id, &mut |target| {
                let name = from.names.get(target);
                let target_slot =
                    if source == BASE { Some(target.index()) } else { self.find(name) };
                target_slot.and_then(|slot| new_ids[slot]).unwrap_or_else(|| {
                    dangling = Some((from.names.get(id), name));
                    EntityId::from_index(0)
                })
            });
            if slot < base.len() {
                let number = base.source(EntityId::from_index(slot)).number;
                if number > 0 {
                    builder.set_source(Source { number, line: 0 });
                }
            }
        }
        if let Some((user, target)) = dangling {
            return Err(Error::invalid(format!(
                "{user} would refer to {target}, which would not exist"
            )));
        }
        Ok((builder, names))
    }
}

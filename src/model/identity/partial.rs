//! Partial models, which hold only some of a model's records.
//!
//! Where one of those records refers to an entity that was left out, the partial model has a
//! *stand-in*: an empty record in [`Section::Outside`] that only carries the entity's name. All
//! other records are the model's *own*.

use rustc_hash::FxHashMap;

use super::{NamedModel, Names};
use crate::model::entities::{Builder, EntityId, Section};
use crate::support::error::Result;

impl NamedModel {
    /// Returns the record with this name, unless it is only a stand-in.
    pub fn own(&self, name: &str) -> Option<EntityId> {
        self.names.find(name).filter(|id| !self.is_stand_in(*id))
    }

    /// Does what [`Self::own`] does, but faster for a series of names in the order of the records.
    ///
    /// Two versions mostly have their records in the same order. So the record at the position
    /// `next` is tried first, which spares a look-up, and `next` is moved past each record found.
    pub fn own_with_hint(&self, name: &str, next: &mut usize) -> Option<EntityId> {
        if *next < self.model.len() {
            let guess = EntityId::from_index(*next);
            if self.names.get(guess) == name && !self.is_stand_in(guess) {
                *next += 1;
                return Some(guess);
            }
        }
        let found = self.own(name)?;
        *next = found.index() + 1;
        Some(found)
    }

    /// Returns a partial model with the given records, followed by the stand-ins that they need.
    pub fn part(&self, ids: &[EntityId]) -> Result<Self> {
        // For each record of the part, the entity of this model that it is for.
        let mut originals = ids.to_vec();
        let mut new_ids: FxHashMap<_, _> =
            ids.iter().copied().zip((0..).map(EntityId::from_index)).collect();
        let mut builder = Builder::default();
        for &id in ids {
            builder.copy_record(&self.model, id, &mut |target| {
                *new_ids.entry(target).or_insert_with(|| {
                    originals.push(target);
                    EntityId::from_index(originals.len() - 1)
                })
            });
        }
        let mut names = Names::default();
        for &id in ids {
            names.push(self.names.get(id), self.names.cells(id));
        }
        for &id in &originals[ids.len()..] {
            names.push(self.names.get(id), None);
            builder.outside();
        }
        Ok(Self::new(builder.finish(self.model.schema().clone())?, names))
    }

    fn is_stand_in(&self, id: EntityId) -> bool {
        self.model.section_of(id) == Section::Outside
    }
}

//! Pairs the entities of two versions of a model, so that the new one can take over the old names.
//!
//! The stages go from the surest evidence to the weakest, and none undoes a pair. Every choice
//! among equals goes by canonical names, so the order of the files plays no part.

mod objects;
mod relationships;
mod resources;
mod side;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::side::Side;
use super::{NamedModel, Names, cells};
use crate::model::entities::{EntityId, Model, PerEntity, Section};

/// Two versions in which paired entities, and only those, have the same name.
pub struct Matched {
    pub old: NamedModel,
    pub new: NamedModel,
    /// The names that the old and the new version have on their own.
    pub canonical: [Arc<Names>; 2],
}

/// Names `new` after `old`, whose names are its canonical ones unless they are given.
pub fn match_models(old: &Arc<Model>, old_names: Option<&Arc<Names>>, new: &Arc<Model>) -> Matched {
    let sides = rayon::join(|| Side::new(old), || Side::new(new)).into();
    let mut matcher = Matcher { sides, fresh: Vec::new() };
    matcher.pair_header();
    matcher.pair_global_ids();
    matcher.pair_renewed_objects();
    matcher.pair_relationships();
    matcher.pair_unreferenced();
    matcher.pair_leftovers();
    let [(_, old_canonical), (partners, canonical)] =
        matcher.sides.map(|side| (side.partners, Arc::new(side.names)));
    let old = NamedModel { model: old.clone(), names: old_names.unwrap_or(&old_canonical).clone() };
    let names = inherit_names(&old, new, &canonical, &partners);
    Matched { old, new: NamedModel::new(new.clone(), names), canonical: [old_canonical, canonical] }
}

fn inherit_names(
    old: &NamedModel,
    new: &Model,
    canonical: &Names,
    partners: &PerEntity<Option<EntityId>>,
) -> Names {
    let mut names = Names::default();
    for id in new.ids() {
        let own = canonical.get(id);
        match partners[id] {
            Some(partner) => names.push(old.names.get(partner), None),
            None if old.names.find(own).is_none() => names.push(own, None),
            None => {
                let is_free =
                    |name: &String| old.names.find(name).or(canonical.find(name)).is_none();
                names.push(
                    &(2..).map(|n| format!("{own}~{n}")).find(is_free).unwrap_or_default(),
                    None,
                );
            }
        }
    }
    for (id, partner) in new.ids().filter_map(|id| Some((id, partners[id]?))) {
        let keys = cells::inherit(old, partner, new, &names, id);
        if !keys.is_empty() {
            names.set_cells(id, keys);
        }
    }
    names
}

const OLD: usize = 0;
const NEW: usize = 1;

/// Some entities of the old and of the new version.
type Candidates = [Vec<EntityId>; 2];

/// What to do where several entities have the same key.
#[derive(Clone, Copy, PartialEq)]
enum Ties {
    Skip,
    /// Pair them only if none would be left over.
    PairIfEven,
    Pair,
}

struct Matcher<'a> {
    sides: [Side<'a>; 2],
    /// Pairs whose children have not been looked at yet.
    fresh: Vec<[EntityId; 2]>,
}

impl Matcher<'_> {
    /// Pairs two entities if both are still free.
    fn pair(&mut self, [old, new]: [EntityId; 2]) {
        if self.sides[OLD].partners[old].is_none() && self.sides[NEW].partners[new].is_none() {
            self.sides[OLD].partners[old] = Some(new);
            self.sides[NEW].partners[new] = Some(old);
            self.fresh.push([old, new]);
        }
    }

    fn free(&self, test: impl Fn(&Side, EntityId) -> bool) -> Candidates {
        self.sides.each_ref().map(|side| {
            let data = side.model().section(Section::Data);
            data.filter(|id| side.partners[*id].is_none() && test(side, *id)).collect()
        })
    }

    /// A number that an entity shares with its partner, if it has one.
    fn token(&self, side: usize, id: EntityId) -> Option<u64> {
        let partner = self.sides[side].partners[id]?;
        Some(self.sides[OLD].name_hashes[if side == OLD { id } else { partner }])
    }

    /// Pairs the candidates that have the same key, and drops all paired ones from the lists.
    fn pair_by(
        &mut self,
        candidates: &mut Candidates,
        ties: Ties,
        key: impl Fn(&Self, usize, EntityId) -> Option<u64>,
    ) {
        let drop_paired = |this: &Self, candidates: &mut Candidates| {
            for (list, side) in candidates.iter_mut().zip(&this.sides) {
                list.retain(|id| side.partners[*id].is_none());
            }
        };
        drop_paired(self, candidates);
        for pair in self.equal_keys(candidates, ties, |side, id| key(self, side, id)) {
            self.pair(pair);
        }
        drop_paired(self, candidates);
    }

    fn equal_keys(
        &self,
        candidates: &Candidates,
        ties: Ties,
        key: impl Fn(usize, EntityId) -> Option<u64>,
    ) -> Vec<[EntityId; 2]> {
        if candidates.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut keyed = Vec::new();
        for (at, side) in self.sides.iter().enumerate() {
            // Sorting by weight lines up shapes that have moved together.
            let entry = |id: &EntityId| {
                Some((key(at, *id)?, at, side.weights[*id], side.name_hashes[*id], *id))
            };
            keyed.extend(candidates[at].iter().filter_map(entry));
        }
        keyed.sort_unstable();
        let mut pairs = Vec::new();
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            let (old, new) = group.split_at(group.partition_point(|entry| entry.1 == OLD));
            let even = old.len() == new.len();
            if ties == Ties::Pair || even && (old.len() == 1 || ties == Ties::PairIfEven) {
                pairs.extend(old.iter().zip(new).map(|(old, new)| [old.4, new.4]));
            }
        }
        pairs
    }

    fn pair_header(&mut self) {
        let mut header =
            self.sides.each_ref().map(|side| side.model().section(Section::Header).collect());
        self.pair_by(&mut header, Ties::Pair, |this, side, id| {
            Some(this.sides[side].name_hashes[id])
        });
    }
}

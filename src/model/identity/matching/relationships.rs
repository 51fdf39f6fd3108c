//! Pairs relationships by their ends. Their property sets follow as their children.

use rustc_hash::FxHashMap;

use super::{Candidates, Matcher, NEW, OLD, Ties};
use crate::model::entities::{EntityId, Role, Value};
use crate::model::identity::hash_value;
use crate::support::hash::mix;

/// How an end that has no partner yet is recognised.
#[derive(Clone, Copy)]
enum Unpaired {
    ByContent,
    ByKind,
}

impl Matcher<'_> {
    pub(super) fn pair_relationships(&mut self) {
        self.descend();
        let mut free = self.free(|side, id| side.model().role(id) == Role::Relationship);
        for unpaired in [Unpaired::ByContent, Unpaired::ByKind] {
            self.pair_by(&mut free, Ties::Pair, |this, side, id| {
                let of = &this.sides[side];
                let hash =
                    |value| hash_value(value, &|end| this.end(side, end, unpaired), &f64::to_bits);
                Some(of.structure.own_values(id).map(hash).fold(of.class(id), mix))
            });
        }
        self.pair_by(&mut free, Ties::Pair, |this, side, id| {
            let members =
                this.members(side, id).map(|member| this.end(side, member, Unpaired::ByKind));
            Some(mix(
                this.single_ends(side, id, Unpaired::ByKind),
                members.fold(0, u64::wrapping_add),
            ))
        });
        self.descend();
        for unpaired in [Unpaired::ByContent, Unpaired::ByKind] {
            self.pair_by_shared_members(&free, unpaired);
        }
        // All the members are new, but the storey, type or material is the same.
        self.pair_by(&mut free, Ties::Skip, |this, side, id| {
            let mut ends = this.sides[side].structure.own_values(id).filter_map(Value::as_entity);
            let all_paired = ends.all(|end| this.token(side, end).is_some());
            all_paired.then(|| this.single_ends(side, id, Unpaired::ByKind))
        });
        self.descend();
    }

    fn end(&self, side: usize, id: EntityId, unpaired: Unpaired) -> u64 {
        let of = &self.sides[side];
        match (of.model().role(id), unpaired) {
            // An object that is only in one version matches nothing in the other.
            (Role::Object, _) => {
                self.token(side, id).unwrap_or_else(|| mix(of.name_hashes[id], side as u64))
            }
            // Exporters share equal property sets as they please, so their pairs say little.
            (_, Unpaired::ByContent) => of.content(id),
            (_, Unpaired::ByKind) => of.structure.kind(id),
        }
    }

    /// The class, and the ends that are not in a set or list.
    fn single_ends(&self, side: usize, id: EntityId, unpaired: Unpaired) -> u64 {
        let ends = self.sides[side].structure.own_values(id).map(Value::as_entity);
        ends.map(|end| end.map_or(0, |end| self.end(side, end, unpaired)))
            .fold(self.sides[side].class(id), mix)
    }

    fn members(&self, side: usize, id: EntityId) -> impl Iterator<Item = EntityId> {
        let values = self.sides[side].structure.own_values(id);
        values.filter(|value| value.members().is_some()).flat_map(Value::references)
    }

    /// Pairs relationships with the same single ends by how many members they have in common.
    fn pair_by_shared_members(&mut self, free: &Candidates, unpaired: Unpaired) {
        let mut holders = FxHashMap::<u64, [Vec<EntityId>; 2]>::default();
        for side in [OLD, NEW] {
            for &id in free[side].iter().filter(|id| self.sides[side].partners[**id].is_none()) {
                let ends = self.single_ends(side, id, unpaired);
                for member in self.members(side, id).filter_map(|member| self.token(side, member)) {
                    holders.entry(mix(ends, member)).or_default()[side].push(id);
                }
            }
        }
        let votes = holders.into_values().filter_map(|[old, new]| match (&old[..], &new[..]) {
            ([old], [new]) => Some([*old, *new]),
            _ => None,
        });
        self.elect(votes.collect());
    }
}
